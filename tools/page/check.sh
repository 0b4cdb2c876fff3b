#!/usr/bin/env bash
# Checks the page of `lyndex serve`: its formatter, linter and type checker, and then its tests in a browser.
# Needs Node.js 20, and `lyndex` and `chromium` on PATH.
set -euo pipefail
cd "$(dirname "$0")/../.."

npm ci --prefix tools/page --no-audit --no-fund --silent
export PATH=$PWD/tools/page/node_modules/.bin:$PATH
prettier --print-width 120 --check src/cli/serve/page tools/page/*.js tools/page/tsconfig.json
eslint --config tools/page/eslint.config.js src/cli/serve/page tools/page/*.js
tsc --project tools/page
node --test tools/page/page.test.js
