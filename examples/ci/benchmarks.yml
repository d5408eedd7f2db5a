# Copy this to .github/workflows/. It expects a config `study.yaml`, and a `requirements.txt` that installs capdp.
name: benchmarks
on: pull_request
permissions:
  contents: read
env:
  NUMBA_CACHE_DIR: ${{ github.workspace }}/kernels
jobs:
  measure:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v6
        with: {path: new}
      - uses: actions/checkout@v6
        with: {path: old, ref: "${{ github.event.pull_request.base.sha }}"}
      - uses: actions/setup-python@v6
        with: {python-version: "3.13"}
      - run: pip install -r new/requirements.txt
      # Each model of CPU adds its own kernels, so every run saves the cache anew.
      - uses: actions/cache@v5
        with:
          path: kernels
          key: kernels-${{ matrix.shard }}-${{ github.run_id }}
          restore-keys: kernels-${{ matrix.shard }}-
      - run: capdp run new/study.yaml --shard ${{ matrix.shard }}/4 --out parts/new/${{ matrix.shard }}
      # A fault on the base branch must not stop the pull request that mends it.
      - run: capdp run old/study.yaml --shard ${{ matrix.shard }}/4 --out parts/old/${{ matrix.shard }} || [ $? = 1 ]
      - uses: actions/upload-artifact@v7
        with: {name: "shard-${{ matrix.shard }}", path: parts}
  compare:
    needs: measure
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with: {python-version: "3.13"}
      - run: pip install -r requirements.txt
      - uses: actions/download-artifact@v8
        with: {pattern: shard-*, path: parts, merge-multiple: true}
      - run: capdp merge parts/old/* --out results/old || [ $? = 1 ]
      - run: capdp merge parts/new/* --out results/new
      - run: capdp compare results/old results/new --markdown "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v7
        if: always()
        with: {name: report, path: results/new}
