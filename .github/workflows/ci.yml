name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11", dependencies: lowest-direct}
          - {os: ubuntu-latest, python: "3.x", dependencies: highest}
          - {os: macos-latest, python: "3.13", dependencies: highest}
    runs-on: ${{ matrix.os }}
    env:
      UV_RESOLUTION: ${{ matrix.dependencies }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run
