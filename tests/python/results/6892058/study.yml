preset: recommended
flows: flows.csv
synthetic: true
interval: 5
race: black
target: South
replicates: 20
extras: [still_here]
