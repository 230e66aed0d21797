# R with the packages that the live checks compare us to. scripts/test makes it in .conda, and then
# installs pyfastball there with pip. Python and rpy2 come from the same channel, so that they load
# the same C++ library as R's packages.
name: pyfastball
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.10
  - pip
  - rpy2
  - r-backbone>=3
  - r-vegan
  - r-matrix
  - r-rcpp
