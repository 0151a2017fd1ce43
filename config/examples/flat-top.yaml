# yaml-language-server: $schema=../study.schema.json
# What ports buy for a flat top: the sidelobe level against M, at a ripple of 1 dB.
name: flat-top
grid: 14x14
corners: true
active: [32, 38, 44, 52, 64, 80, 96]
coverage: {centre: [0, 0], radius: 0.2, ripple_db: 1, transition: 0.2}
seeds: 3
featured: {active: 44}
variants:
  auto: {algorithm: auto}
