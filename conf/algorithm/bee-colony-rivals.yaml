# The four rivals of Naderi and Yazdani, each with its best population in the experiment bee-rivals
# at the night scale. All but eda are reconstructions.
- {name: eda, parameters: {population: 40}}
- {name: dabc, parameters: {population: 40}}
- {name: frog-leaping, parameters: {population: 8}}
- {name: differential-evolution, parameters: {population: 100}}
