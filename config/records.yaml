# yaml-language-server: $schema=study.schema.json
# Published cases, each held to its published beamwidth. Where none is known, the limit is our own choice, and
# the row is not matched. "Second-hand" marks a figure that was not checked against the publication itself.
name: records
seeds: 5
featured: 300 free in a circle
variants:
  auto: {algorithm: auto}
cases:
  100 free in a circle:
    size: 9x9
    aperture: circle
    spacing: free
    min_distance: 0.5
    active: 100
    mainlobe: ellipse:0.18
    beamwidth: 8.35
    published_db: -28.97
    published_beamwidth_deg: 8.35
    source: &circles github.com/ArtOreh/High-Precision-Sparse-Array-Synthesis-planar
  300 free in a circle:
    size: 14x14
    aperture: circle
    spacing: free
    min_distance: 0.5
    active: 300
    mainlobe: ellipse:0.11571
    beamwidth: 5.04
    published_db: -33.75
    published_beamwidth_deg: 5.04
    source: *circles
  1000 free in a circle:
    size: 25x25
    aperture: circle
    spacing: free
    min_distance: 0.5
    active: 1000
    mainlobe: ellipse:0.0648
    beamwidth: 2.73
    published_db: -37.02
    published_beamwidth_deg: 2.73
    source: *circles
  78 free in a line:
    size: 73
    spacing: free
    min_distance: 0.5
    active: 78
    mainlobe: ellipse:0.01867
    beamwidth: 0.852
    published_db: -25.66
    published_beamwidth_deg: 0.852
    source: &lines github.com/ArtOreh/High-Precision-Sparse-Array-Synthesis
  132 free in a line:
    size: 90.5
    spacing: free
    min_distance: 0.5
    active: 132
    mainlobe: ellipse:0.0142
    beamwidth: 0.647
    published_db: -25.81
    published_beamwidth_deg: 0.647
    source: *lines
  251 free in a line:
    size: 250.5
    spacing: free
    min_distance: 0.5
    active: 251
    mainlobe: ellipse:0.00497
    beamwidth: 0.235
    published_db: -27.68
    published_beamwidth_deg: 0.235
    source: *lines
  400 free in a line:
    size: 300
    spacing: free
    min_distance: 0.5
    active: 400
    mainlobe: ellipse:0.0047
    beamwidth: 0.2091
    published_db: -30.97
    published_beamwidth_deg: 0.2091
    source: *lines
  16 free in a line:
    size: 7.5
    spacing: free
    min_distance: 0.273
    active: 16
    mainlobe: first-null
    beamwidth: 7.062
    published_db: -22.68
    published_beamwidth_deg: 7.062
    source: Wirel. Commun. Mob. Comput. 2021, 9915420, Table 6, second-hand
  17 free in a line, with amplitudes:
    size: 14.5
    spacing: free
    active: 17
    min_distance: 0
    amplitudes: free
    mainlobe: box:0.09072
    published_db: -29.9
    source: J. Electron. Sci. Technol. 22(3) 100276, Table 2, second-hand; with 18 ports
  20 in a line, with amplitudes:
    grid: 20
    active: 20
    corners: true
    amplitudes: free
    mainlobe: first-null
    beamwidth: 6.671
    published_db: -32.92
    published_beamwidth_deg: 6.671
    source: Scientific Reports, doi 10.1038/s41598-025-95855-5, Table 3, second-hand
  24 in a line, with amplitudes:
    grid: 24
    active: 24
    corners: true
    amplitudes: free
    mainlobe: first-null
    beamwidth: 4.933
    published_db: -24.01
    published_beamwidth_deg: 4.933
    source: Wirel. Commun. Mob. Comput. 2021, 9915420, Table 10, second-hand
  154 of 200 in a line:
    grid: 200
    active: 154
    symmetry: point
    corners: true
    mainlobe: first-null
    beamwidth: 0.582
    published_db: -22.14
    published_beamwidth_deg: 0.582
    source: Haupt 1994, Fig. 3(a), second-hand
  70 of 12x12:
    grid: 12x12
    active: 70
    corners: true
    mainlobe: first-null
    beamwidth: 11
    published_db: -19.4
    matched: false
    source: &journal J. Electron. Sci. Technol. 22(3) 100276, Table 1, second-hand
  254 of 24x24:
    grid: 24x24
    active: 254
    corners: true
    mainlobe: first-null
    beamwidth: 5.2
    published_db: -23.5
    matched: false
    source: *journal
  540 of 30x30:
    grid: 30x30
    active: 540
    corners: true
    mainlobe: first-null
    beamwidth: 4.1
    published_db: -26.4
    matched: false
    source: *journal
  1224 of 40x40:
    grid: 40x40
    active: 1224
    symmetry: quadrant
    corners: true
    mainlobe: first-null
    beamwidth: 2.8
    published_db: -17.5
    matched: false
    source: MathWorks, Array Pattern Synthesis Part I; approximate, and on two cuts only
  300 of 50x50:
    grid: 50x50
    active: 300
    mainlobe: box
    published_db: -17.56
    source: Liang et al., Peak Sidelobe Suppression in Planar Fluid Antenna Array
