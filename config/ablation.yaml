# yaml-language-server: $schema=study.schema.json
# Which of IGA's five changes matter? Each variant puts one of them back to what CGA does.
name: ablation
grid: 50x50
active: 300
frequency: 3.5 GHz
mainlobe: box
seeds: 30
baseline: iga
showcase: iga
variants:
  iga: {algorithm: iga}
  no tournament: {algorithm: iga, selection: roulette}
  no adaptive probabilities: {algorithm: iga, adaptive: false, crossover_probability: 0.6}
  no hybrid crossover: {algorithm: iga, uniform_share: 0}
  no multi-point mutation: {algorithm: iga, mutation_fraction: 0}
  no elite pool: {algorithm: iga, elites: 1}
