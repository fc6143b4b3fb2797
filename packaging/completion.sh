# shellcheck shell=bash
# Bash completion for cooling_exporter. Commands and flags come from the program's own --help.

_cooling_exporter() {
  local cur prev words cword split
  _init_completion -s || return
  local command=() help choices
  if ((cword > 1)) && [[ ${words[1]} != -* ]]; then command=("${words[1]}"); fi
  help=$("$1" "${command[@]}" --help 2>/dev/null) || return

  # What the help shows after the previous flag, such as FILE or TEXT:{en,zh}; nothing when that takes no value.
  local value
  value=$(awk -v flag="$prev" '/^  -/ && index("," $1 ",", "," flag ",") && !index($0, $1 "  ") &&
    $2 !~ /^(Needs|Excludes):/ { print $2 }' <<<"$help")
  if [[ $prev == --map || ($prev == maps && $cur != -*) ]]; then
    choices=$("$1" maps 2>/dev/null | awk 'NR > 1 { print $1 }')
  elif [[ $value =~ \{(.*)\} ]]; then
    choices=${BASH_REMATCH[1]//,/ }
  elif [[ $value == DIR* ]]; then
    _filedir -d
    return
  elif [[ $value =~ ^(FILE|PATH|PORT) ]]; then
    _filedir
    return
  elif [[ -n $value || $split == true ]]; then
    return
  elif [[ $cur == -* ]]; then
    choices=$(awk '/^  -/ { gsub(",", " ", $1); print $1 }' <<<"$help")
  elif ((cword == 1)); then
    choices=$(awk 'listed && /^  [a-z]/ { print $1 } /^Subcommands:/ { listed = 1 }' <<<"$help")
  else
    choices=$(sed -n 's/^  [a-z][^ ]* [A-Z]*:{\([^}]*\)}.*/\1/p' <<<"$help" | tr , ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$cur")
} && complete -F _cooling_exporter cooling_exporter
