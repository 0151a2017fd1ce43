# yaml-language-server: $schema=study.schema.json
# A first look: the paper's case on a few seeds.
name: quick
grid: 50x50
active: 300
frequency: 3.5 GHz
mainlobe: box
seeds: 5
variants:
  cga: {algorithm: cga}
  iga: {algorithm: iga}
  tabu: {algorithm: tabu}
