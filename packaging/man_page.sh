#!/usr/bin/env bash
# Prints the man page, made from the program's own --help.
# usage: man_page.sh DOCS_FOLDER [EMULATOR] PROGRAM
set -euo pipefail
docs=$1
program=("${@:2}")

# Turns help text into roff. A term and its description are parted by two spaces or by a line break.
roff() {
  sed -e 's/\\/\\e/g' -e 's/-/\\-/g' | awk '
    /^Subcommands:/ { exit }
    /^(Options|Positionals):/ || /^$/ { next }
    /^Usage: / { print ".PP\n.B " substr($0, 8); next }
    /^  [^ ]/ {
      entry = substr($0, 3)
      gap = match(entry, /  +/)
      term = gap ? substr(entry, 1, gap - 1) : entry
      gsub(/,\\-/, ", \\-", term)
      print ".TP\n\\fB" term "\\fR"
      if (gap) print "\\&" substr(entry, gap + RLENGTH)
      next
    }
    { sub(/^ +/, ""); print "\\&" $0 }'
}

help=$("${program[@]}" --help)
cat <<TEXT
.TH COOLING_EXPORTER 1 "" "$("${program[@]}" --version)" "User Commands"
.ad l
.nh
.SH NAME
cooling_exporter \- Prometheus exporter for machine-room air conditioners and chillers
.SH DESCRIPTION
$(roff <<<"$help")
.SH COMMANDS
Without a command it is the daemon.
TEXT
awk 'listed && /^  [a-z]/ { print $1 } /^Subcommands:/ { listed = 1 }' <<<"$help" | while read -r command; do
  echo ".SS ${command//-/\\-}"
  text=$("${program[@]}" "$command" --help </dev/null)
  roff <<<"$text"
done
cat <<TEXT
.SH SIGNALS
SIGHUP reloads the configuration and the site's maps; if they have errors, the previous ones go on running.
SIGTERM and SIGINT stop the daemon.
.SH EXIT STATUS
0 on success, 1 on failure, 2 on a usage error.
.SH FILES
These are the files of cooling\-exporter.service.
.TP
.I /etc/cooling\-exporter/
config.toml, web.yml, and the site's own maps in maps/.
.TP
.I /etc/default/cooling\-exporter
More flags.
.TP
.I /var/log/cooling\-exporter/
The audit log.
.TP
.I /var/lib/cooling\-exporter/
The database of events and trends.
.SH SEE ALSO
The manual, in
.IR ${docs//-/\\-}/ .
TEXT
