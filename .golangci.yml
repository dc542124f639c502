version: "2"
run:
  timeout: 10m
  build-tags: [kubernetes, sabotage]
  allow-parallel-runners: true
linters:
  default: standard
  # .ci/run runs go vet itself.
  disable: [govet]
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocognit
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
  settings:
    gocognit:
      min-complexity: 30
    misspell:
      ignore-rules: [rehamove]
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)$
          msg: time is the sensor's; domain and mathematics read no clock
    depguard:
      rules:
        # Imports point one way: cmd → services → plumbing → formats → domain → mathematics.
        only-cmd-imports-services:
          files: ["**/internal/**", "!**/cmd/**", "!**/services/**"]
          deny:
            - pkg: github.com/ambula-rehab/ambula/services
              desc: only cmd imports a service
        # Each service's own code is under its internal/, which the compiler guards.
        services-meet-in-proto:
          files: ["**/services/**", "!$test"]
          deny:
            - pkg: github.com/ambula-rehab/ambula/services/acquisition$
              desc: services meet in proto/
            - pkg: github.com/ambula-rehab/ambula/services/gpd$
              desc: services meet in proto/
            - pkg: github.com/ambula-rehab/ambula/services/stimulator$
              desc: services meet in proto/
            - pkg: github.com/ambula-rehab/ambula/services/scoring$
              desc: services meet in proto/
            - pkg: github.com/ambula-rehab/ambula/services/imaging$
              desc: services meet in proto/
            - pkg: github.com/ambula-rehab/ambula/services/clinic$
              desc: services meet in proto/
        formats-know-no-plumbing:
          files: ["**/internal/format/**", "**/internal/report/**", "!$test"]
          deny:
            - {pkg: github.com/nats-io, desc: formats know nothing of NATS}
            - {pkg: google.golang.org, desc: formats know nothing of gRPC or protobuf}
            - {pkg: github.com/ambula-rehab/ambula/proto, desc: formats know nothing of protobuf}
            - {pkg: github.com/ambula-rehab/ambula/internal/bus, desc: formats know no plumbing}
            - {pkg: github.com/ambula-rehab/ambula/internal/cli, desc: formats know no plumbing}
            - {pkg: github.com/ambula-rehab/ambula/internal/record, desc: formats know no plumbing}
            - {pkg: github.com/ambula-rehab/ambula/internal/wire, desc: formats know no plumbing}
        domain:
          files: ["**/internal/gait/**", "**/internal/stim/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/ambula-rehab/ambula/internal/gait
            - github.com/ambula-rehab/ambula/internal/stim
            - github.com/ambula-rehab/ambula/internal/dsp
            - github.com/ambula-rehab/ambula/internal/stats
          deny: &outside-world
            - {pkg: os, desc: domain and mathematics know nothing of files}
            - {pkg: net, desc: domain and mathematics know nothing of the network}
        mathematics:
          files: ["**/internal/dsp/**", "**/internal/stats/**", "**/internal/learn/**", "**/internal/plot/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - gonum.org/v1
            - golang.org/x/sys/cpu
            - github.com/ambula-rehab/ambula/internal/dsp
            - github.com/ambula-rehab/ambula/internal/stats
            - github.com/ambula-rehab/ambula/internal/learn
            - github.com/ambula-rehab/ambula/internal/plot
          deny: *outside-world
  exclusions:
    presets: [std-error-handling]
    rules:
      - linters: [forbidigo]
        path-except: internal/(gait|stim|dsp|stats|learn|plot)/
      - linters: [forbidigo, gocognit]
        path: _test\.go
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/ambula-rehab/ambula]
