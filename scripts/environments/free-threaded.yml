channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.14.7=*_cp314t
  - pip=26.2.1
