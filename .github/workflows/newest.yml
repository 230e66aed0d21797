name: Newest versions

on:
  schedule:
    - cron: "17 4 * * 1" # Weekly, and off the hour, when scheduled runs are often delayed.
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: mamba-org/setup-micromamba@v3
      - run: scripts/test-newest
