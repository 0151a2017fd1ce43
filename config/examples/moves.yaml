# yaml-language-server: $schema=../study.schema.json
# What each move buys: an interferer appears, and an array that exists must put a quiet zone on it.
name: moves
start: built.csv  # from fas optimize --grid 24x24 --active 120 --out built.csv --format mask
quiet_zones: [{centre: [0.4, 0.2], radius: 0.03, depth_db: 15}]
moves: [0, 2, 4, 6, 8, 12, 16, 24]
travel: [0.5, 1, none]
seeds: 5
featured: {moves: 8, travel: none}
variants:
  auto: {algorithm: auto, steps: 4000}
