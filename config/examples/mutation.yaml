# yaml-language-server: $schema=../study.schema.json
# Does moving one port to a neighbour beat the IGA's mutation? The operator is in hop.py.
name: mutation
grid: 20x20
active: 100
seeds: 10
variants:
  iga: {algorithm: iga}
  hop: {algorithm: iga, mutation: "hop:hop"}
  hop always: {algorithm: iga, mutation: "hop:hop", mutation_probability: 1, final_mutation_probability: 1}
