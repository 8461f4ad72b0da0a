name: ../threshold.py
label: greedy-threshold
parameters: {threshold: 0}
