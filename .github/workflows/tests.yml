name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11" # The oldest dependencies have no wheels for a later one.
      - uses: mamba-org/setup-micromamba@v3
      - run: .ci/run

  # Without R, the recordings of its results stand in for it.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install -c constraints.txt scikit-build-core pybind11 cmake ninja
      - run: python -m pip install -c constraints.txt --no-build-isolation . pytest hypothesis
      - run: >-
          python -m pytest -m "not study" validation/test_harness.py
          tests/core/test_digests.py tests/streams/test_r_stream.py tests/run/test_threads.py
