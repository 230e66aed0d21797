# The newest Python and R. backbone is not built for this R, so only R's own draws are compared.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.15
  - pip
  - r-base>=4.6
