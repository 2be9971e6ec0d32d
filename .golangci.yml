version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocritic
    - lll
    - misspell
    - modernize
    - revive
    - unconvert
    - unparam
  settings:
    gocritic:
      disabled-checks:
        - appendAssign # flags every append to a clipped or fresh slice
        - argOrder # flags a search in a literal set of characters
    lll:
      line-length: 120
      tab-width: 4
    misspell:
      locale: UK
      # Names fixed by the problem file, the standard library and other libraries.
      ignore-rules: [center, centers, color, colors, canceled, dialog, dialogs, factorize, maximize]
    depguard:
      # Imports point one way: cmd → tui → sessions → core/sim → core/plan → core/lq → core/ident, core/sdp.
      rules:
        below-cmd:
          files: ["!**/cmd/**"]
          deny:
            - { pkg: lqtui/cmd, desc: nothing imports the command }
        below-tui:
          files: ["!**/cmd/**", "!**/tui/**"]
          deny:
            - { pkg: lqtui/tui, desc: only the command imports the screens }
        # Inside tui: the root → screen/* → widget/* → cell, and the root → workbench → widget/* and jobs.
        below-root-model:
          files: ["**/tui/internal/**"]
          deny:
            - { pkg: lqtui/tui$, desc: declare an interface for what is needed of the root model }
            - { pkg: lqtui/tui/internal/screen, desc: only the root model imports a screen }
        behind-an-interface:
          # The importer makes a workbench of its own, for its draft.
          files: ["**/tui/internal/**", "!**/tui/internal/screen/importer/**", "!$test"]
          deny:
            - { pkg: lqtui/tui/internal/workbench, desc: add the method to this package's Workbench interface }
        below-widgets:
          files: ["**/tui/internal/jobs/**", "**/tui/internal/cell/**", "**/tui/internal/chart/**", "**/tui/internal/edit/**"]
          deny:
            - { pkg: lqtui/tui/internal/widget, desc: widgets are built on this package }
        screens-only:
          files: ["!**/cmd/**", "!**/tui/**", "!**/internal/ptytest/**"]
          deny:
            - { pkg: charm.land/, desc: only the screens draw on the terminal }
            - { pkg: github.com/charmbracelet/, desc: only the screens draw on the terminal }
            - { pkg: github.com/NimbleMarkets/, desc: only the screens draw on the terminal }
        below-sessions:
          files: ["!**/cmd/**", "!**/tui/**", "!**/sessions/**"]
          deny:
            - { pkg: lqtui/sessions, desc: the core and the helpers know nothing of sessions }
        below-sim:
          files: ["**/core/loop/**", "**/core/plan/**", "**/core/lq/**", "**/core/ident/**", "**/core/sdp/**", "**/internal/{dense,gmm,gp,matrix,modes,par,smoother}/**"]
          deny:
            - { pkg: lqtui/core/sim, desc: a data-driven method must not see the plant }
        below-plan:
          files: ["**/core/lq/**", "**/core/ident/**", "**/core/sdp/**", "**/internal/{dense,gmm,gp,matrix,modes,par,smoother}/**"]
          deny:
            - { pkg: lqtui/core/plan, desc: plans are built on the designs }
        learn-from-samples:
          files: ["**/core/learn/**", "**/core/loop/**", "**/core/robust/**", "!$test"]
          deny:
            - { pkg: lqtui/core/sim, desc: a data-driven method must not see the plant }
        design-from-models:
          files: ["**/internal/{linear,law,challenge,design,verdict,compact,screening}/**", "!$test"]
          deny:
            - { pkg: lqtui/core/sim, desc: a data-driven method must not see the plant }
            - { pkg: lqtui/internal/evaluate, desc: a law is designed and judged apart from the beds that it runs on }
        below-lq:
          files: ["**/core/ident/**", "**/core/sdp/**", "**/internal/{dense,gmm,gp,matrix,modes,par,smoother}/**"]
          deny:
            - { pkg: lqtui/core/lq, desc: the fit and the solver know nothing of control }
        below-ident:
          files: ["**/core/sdp/**", "**/internal/{dense,gmm,gp,matrix,modes,par,smoother}/**"]
          deny:
            - { pkg: lqtui/core/ident, desc: the solver knows nothing of data }
        # Within sessions/logs: runs → columns → decode, and all three may use field and message.
        logs-stages:
          files: ["**/sessions/logs/internal/**"]
          deny:
            - { pkg: lqtui/sessions/logs$, desc: the stages know nothing of the public package }
            - { pkg: lqtui/sessions/logs/internal/runs, desc: cutting the runs is the last stage }
        logs-below-columns:
          files: ["**/sessions/logs/internal/**", "!**/sessions/logs/internal/runs/**"]
          deny:
            - { pkg: lqtui/sessions/logs/internal/columns, desc: a format is decoded before its columns are found }
        logs-shared:
          files: ["**/sessions/logs/internal/field/**", "**/sessions/logs/internal/message/**"]
          deny:
            - { pkg: lqtui/sessions/logs/internal/decode, desc: what the stages share depends on none of them }
        logs-formats:
          files:
            - "**/sessions/logs/*.go"
            - "**/sessions/logs/internal/{columns,runs,field,message}/**"
            - "!$test"
          deny:
            - { pkg: lqtui/sessions/logs/internal/archive, desc: only decode knows file formats }
            - { pkg: lqtui/sessions/logs/internal/npy, desc: only decode knows file formats }
            - { pkg: lqtui/sessions/logs/internal/xlsx, desc: only decode knows file formats }
            - { pkg: lqtui/internal/matfile, desc: only decode knows file formats }
        below-collect:
          files: ["**/sessions/internal/{record,collect,compare}/**", "**/sessions/{problem,logs,rig}/**", "!$test"]
          deny:
            - { pkg: lqtui/sessions/internal/collect, desc: experiments are run above their records }
            - { pkg: lqtui/sessions/internal/compare, desc: methods are compared above the records }
        below-journal:
          files: ["**/sessions/study/**", "**/sessions/internal/**", "**/sessions/export/**", "**/sessions/problem/**", "**/sessions/logs/**", "**/sessions/rig/**", "!$test"]
          deny:
            - { pkg: lqtui/sessions$, desc: the pipeline knows nothing of the history and its journal }
        below-export:
          files: ["**/sessions/*.go", "**/sessions/study/**", "**/sessions/internal/{record,collect,compare}/**", "!$test"]
          deny:
            - { pkg: lqtui/sessions/export, desc: results are written out above the pipeline }
            - { pkg: lqtui/sessions/report, desc: results are worded above the pipeline }
        below-study:
          files:
            - "**/sessions/{problem,logs,rig,sdpa}/**"
            - "**/sessions/internal/{record,collect,compare}/**"
            - "!$test"
          deny:
            - { pkg: lqtui/sessions/study, desc: "records, readers and the rig know nothing of the pipeline" }
        pure-core:
          files: ["**/core/**", "**/internal/{linear,law,challenge,design,evaluate,verdict,compact,screening}/**", "**/internal/{dense,gmm,gp,matrix,modes,par,smoother}/**", "!$test"]
          deny:
            - { pkg: os, desc: the core has no files or processes }
            - { pkg: io/fs, desc: the core has no files }
            - { pkg: path/filepath, desc: the core has no files }
            - { pkg: lqtui/internal/files, desc: the core has no files }
            - { pkg: syscall, desc: the core has no files or processes }
            - { pkg: net, desc: the core has no network }
            - { pkg: log, desc: the core does not print }
            - { pkg: golang.org/x/term, desc: the core has no terminal }
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [lqtui]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
