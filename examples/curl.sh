#!/bin/sh
# A gated collection and a table of records, with curl alone.
#
#     sh examples/curl.sh PROJECT
#
# The server and an admin's key come from SLUICE_URL and SLUICE_API_KEY.
set -eu

api() {
  route=$1
  shift
  # The key goes through stdin, where other users of the machine cannot see it.
  printf 'Authorization: Bearer %s' "$SLUICE_API_KEY" | curl -sS -w '\n' -H @- "$@" "$SLUICE_URL/api/$route"
}

C=projects/$1/collections/notes
api projects --json "{\"name\": \"$1\"}"
api "projects/$1/collections" --json '{"name": "notes", "schema": [{"pattern": "day_\\d+\\.txt"}]}'
api "$C/content?path=day_1.txt" -X PUT -d 'calm'
api "$C/content?path=dya_2.txt" -X PUT -d 'the gate refuses this one'
api "$C/items"
api "$C/content?path=day_1.txt"

api "collections/$1" --json '{"fields": {"mass": {"type": "number", "required": true}}}'
api "insert/$1" --json '{"id": "s1", "mass": 1.5}'
api "find/$1/s1"
