name: fas
channels: [conda-forge]  # without nodefaults, which conda 26.7 takes for a channel
dependencies:
  - python>=3.11
  - numpy>=2.0.1,<3
  - numba>=0.68,<1
  - scipy>=1.15,<2
  - xarray>=2025.1
  - netcdf4>=1.7,<2
  - pandas>=2.2,<4
  - matplotlib-base>=3.10,<3.13
  - seaborn>=0.13.2,<1
  - jinja2>=3.1,<4
  - pydantic>=2.11,<3
  - ruamel.yaml>=0.18,<1
  - typer>=0.20,<1
  - tqdm>=4.66,<5
  - filelock>=4
  - openpyxl>=3.1,<4
  - h5py>=3.12,<4
  - threadpoolctl>=3.5,<4
  - scikit-rf>=1.8,<3
  - pytest>=8
  - pip
  - pip:
      - snakemake>=9.27,<10
      - finufft>=2.4,<3
      - niapy>=2.5,<3
