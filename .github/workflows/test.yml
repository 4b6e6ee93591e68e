name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # The runner has Chrome, but no font for the tests' Chinese and Japanese names.
      - name: Install fonts
        run: sudo apt-get update -qq && sudo apt-get install -qq -y --no-install-recommends fonts-noto-cjk
      - name: Run the checks and tests, and build the site
        run: scripts/test
      - name: Run the slow tests
        run: scripts/test -m slow
      - name: Keep the site
        uses: actions/upload-artifact@v7
        with:
          name: site
          path: build/site
          if-no-files-found: error
