# Synthetic counts.
flows: flows.csv
synthetic: true
by: [sex]
replicates: 10
my_note: kept
