# yaml-language-server: $schema=study.schema.json
# The paper's case, with a random control and two stronger searches beside its two GAs.
name: paper
grid: 50x50
active: 300
frequency: 3.5 GHz
mainlobe: box
seeds: 30
baseline: cga
showcase: [iga, tabu]
variants:
  random: {algorithm: random}
  cga: {algorithm: cga}
  iga: {algorithm: iga}
  ift: {algorithm: ift}
  tabu: {algorithm: tabu}
