# The budget of Naderi and Yazdani: n²m milliseconds of CPU, for n jobs and m stages.
cpu_seconds: n*n*m/1000
