# The four rivals of Naderi and Yazdani, each with its best population in the experiment bee-rivals
# at the desk scale. All but eda are reconstructions.
- {name: eda, parameters: {population: 10}}
- {name: dabc, parameters: {population: 5}}
- {name: frog-leaping, parameters: {population: 8}}
- {name: differential-evolution, parameters: {population: 20}}
