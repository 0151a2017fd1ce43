# yaml-language-server: $schema=../study.schema.json
# Does a lower PSLL raise the SINR under three interferers? The metric is in sinr.py.
name: sinr
grid: [12x12, 16x16, 20x20, 24x24]
active: 80
seeds: 6
variants: [iga, tabu]
metrics:
  sinr:
    function: "sinr:sinr_db"
    label: SINR (dB)
    snr_db: 0                                             # at each port
    interferers: [[20, 0, 10], [35, 70, 10], [50, 200, 10]]   # θ and φ in degrees, and dB above the noise
