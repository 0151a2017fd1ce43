# yaml-language-server: $schema=../study.schema.json
# A fluid antenna: one aperture with ever denser ports, and the radiators always half a wavelength apart.
name: pitch
size: 10x10
aperture: circle
spacing: [λ/2, λ/4, λ/8, free]
active: 150
min_distance: 0.5
mainlobe: ellipse:0.15
seeds: 5
skip_impossible: true   # iga needs a grid
featured: {spacing: free}
variants:
  iga: {algorithm: iga}
  auto: {algorithm: auto}
