# A tag such as v0.1.0 packs Hocket on each platform and drafts a release with the archives.
# Started by hand, it only packs them.
#
# macOS refuses downloaded code unless it is signed and notarized, or its quarantine is lifted by hand.
# To sign, set the secrets MACOS_CERTIFICATE (a Developer ID's .p12 file, in base 64),
# MACOS_CERTIFICATE_PASSWORD, MACOS_SIGNING_IDENTITY, APPLE_ID, APPLE_TEAM_ID and APPLE_APP_PASSWORD.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  pack:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, so that the plugin loads with an older C library.
        os: [ubuntu-22.04, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    env:
      HOCKET_SIGNING_IDENTITY: ${{ secrets.MACOS_SIGNING_IDENTITY }}
    steps:
      - name: Keep line ends as committed
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - name: Install Rust
        run: |
          rustup toolchain install stable --profile minimal
          rustup default stable
      - name: Install the ALSA and JACK headers
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y pkg-config libasound2-dev libjack-jackd2-dev
      - run: cargo test --workspace --locked
      - name: Take the signing certificate
        if: runner.os == 'macOS' && env.HOCKET_SIGNING_IDENTITY != ''
        env:
          CERTIFICATE: ${{ secrets.MACOS_CERTIFICATE }}
          PASSWORD: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
        run: |
          keychain="$RUNNER_TEMP/signing.keychain-db"
          echo "$CERTIFICATE" | base64 --decode > "$RUNNER_TEMP/signing.p12"
          security create-keychain -p "$PASSWORD" "$keychain"
          security set-keychain-settings -t 7200 "$keychain"
          security unlock-keychain -p "$PASSWORD" "$keychain"
          security import "$RUNNER_TEMP/signing.p12" -k "$keychain" -P "$PASSWORD" -T /usr/bin/codesign
          security set-key-partition-list -S apple-tool:,apple: -k "$PASSWORD" "$keychain"
          security list-keychains -d user -s "$keychain"
      - run: cargo xtask dist --standalone
      - name: Notarize
        if: runner.os == 'macOS' && env.HOCKET_SIGNING_IDENTITY != ''
        env:
          APPLE_ID: ${{ secrets.APPLE_ID }}
          TEAM: ${{ secrets.APPLE_TEAM_ID }}
          PASSWORD: ${{ secrets.APPLE_APP_PASSWORD }}
        run: |
          archive=$(echo "$PWD"/target/dist/hocket-*.tar.gz)
          name=$(basename "$archive" .tar.gz)
          cd "$RUNNER_TEMP"
          tar -xzf "$archive"
          ditto -c -k --keepParent "$name" notarize.zip
          xcrun notarytool submit notarize.zip --apple-id "$APPLE_ID" --team-id "$TEAM" --password "$PASSWORD" --wait
          # Stapling fails unless Apple has accepted the code, and lets the plugins open with no network.
          xcrun stapler staple "$name/Hocket.vst3"
          xcrun stapler staple "$name/Hocket.clap"
          COPYFILE_DISABLE=1 tar -czf "$archive" "$name"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: target/dist/hocket-*
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: pack
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum hocket-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes hocket-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
