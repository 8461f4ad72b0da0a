# The four rivals of Naderi and Yazdani. All but eda are reconstructions.
- {name: eda}
- {name: dabc}
- {name: frog-leaping}
- {name: differential-evolution}
