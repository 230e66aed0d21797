channels:
  - conda-forge
  - nodefaults
dependencies:
  - python-freethreading
  - pip
