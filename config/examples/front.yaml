# yaml-language-server: $schema=../study.schema.json
# What do a wider beam and more ports buy?
name: front
grid: 24x24
corners: true
active: [150, 250]
beamwidth: [4.4, 4.8, 5.2, 5.6, 6.0]
seeds: 3
variants:
  tabu: {algorithm: tabu}
