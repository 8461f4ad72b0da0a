# The arrangement that Defersha and Chen found best.
name: genetic
label: island-genetic
islands: 48
parameters:
  topology: full
  policy: best-random
