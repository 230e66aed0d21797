# R with the packages that the live checks compare us to. scripts/test makes it in .conda, and then
# installs pyfastball there with pip. Python and rpy2 come from the same channel, so that they load
# the same C++ library as R's packages.
name: pyfastball
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.14.8
  - pip=26.2.1
  - rpy2=3.6.7
  - r-base=4.5.3
  - r-backbone=3.0.3
  - r-vegan=2.7_5
  - r-matrix=1.7_6
  - r-rcpp=1.1.2
