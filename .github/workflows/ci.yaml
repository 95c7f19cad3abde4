name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.11", "3.12", "3.13"]
        ros: [kilted]
        include:
          - python: "3.12"
            ros: jazzy
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make test
        env:
          ROS: ${{ matrix.ros }}

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - run: docker compose --file docker/compose.yaml --profile hardware config --quiet
      - run: docker build --file docker/Dockerfile --tag drvg .
      - run: docker run --rm drvg ros2 launch drvg online.launch.py --show-args
      - run: docker run --rm drvg drvg up narrow-door
