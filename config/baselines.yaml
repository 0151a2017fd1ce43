# yaml-language-server: $schema=study.schema.json
# The paper's case with the swarm methods that it cites, each on the GAs' budget of 30,100 evaluations.
name: baselines
grid: 50x50
active: 300
frequency: 3.5 GHz
mainlobe: box
seeds: 10
baseline: iga
variants: [random, cga, iga, gwo, cuckoo, chicken, pso, ift, tabu]
