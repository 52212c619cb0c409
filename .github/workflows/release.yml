name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          # The oldest runner, so that the program starts with an older C library too.
          - { os: ubuntu-22.04, name: linux-x86_64, program: lbm-gpu }
          - { os: macos-15, name: macos-arm64, program: lbm-gpu }
          - { os: windows-2025, name: windows-x86_64, program: lbm-gpu.exe }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal
      - run: cargo build --release --locked --features all-cpus
      - run: target/release/${{ matrix.program }} run dam_break --device cpu --steps 200
      - run: |
          cp target/release/${{ matrix.program }} .
          tar -czf lbm-gpu-${{ matrix.name }}.tar.gz ${{ matrix.program }} README.md LICENSE-APACHE LICENSE-MIT
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: lbm-gpu-*.tar.gz

  publish:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes lbm-gpu-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
