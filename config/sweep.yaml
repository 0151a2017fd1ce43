# yaml-language-server: $schema=study.schema.json
# Does the order of the algorithms hold on other arrays? The largest case is the paper's, and shares its runs.
name: sweep
grid: [16x16, 20x20, 24x24, 32x32, 50x50]
active: [25, 50, 100, 150, 300]
frequency: 3.5 GHz
mainlobe: box
seeds: 10
skip_impossible: true   # 16x16 has fewer than 300 ports
baseline: iga
variants:
  cga: {algorithm: cga}
  iga: {algorithm: iga}
  tabu: {algorithm: tabu}
