package main

import (
	"fmt"
	"io"

	"github.com/wtensor/wtensor/internal/fault"
	"github.com/wtensor/wtensor/internal/solvers"
)

type solverList struct {
	Solvers []solvers.Info `json:"solvers"`
}

func (in *invocation) listSolvers() error {
	return present(in, solverList{solvers.List()}, func(w io.Writer, list solverList) {
		for _, solver := range list.Solvers {
			if solver.Built {
				fmt.Fprintf(w, "%-5s available, version %s\n", solver.Name, solver.Version)
			} else {
				fmt.Fprintf(w, "%-5s not in this build: %s\n", solver.Name, solver.HowToGet)
			}
		}
	})
}

// The scripts ask the program for commands and flags, and leave file names to the shell.
var completionScripts = map[string]string{
	"bash": `_wtensor() {
  local word=${COMP_WORDS[COMP_CWORD]} words=
  if ((COMP_CWORD == 1)); then
    words=$("$1" --generate-bash-completion 2>/dev/null)
  elif [[ $word == -* ]]; then
    words=$("$1" "${COMP_WORDS[1]}" - --generate-bash-completion 2>/dev/null)
  fi
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _wtensor wtensor
`,
	"zsh": `#compdef wtensor
_wtensor() {
  if ((CURRENT == 2)); then
    compadd -- ${(f)"$(SHELL=sh $words[1] --generate-bash-completion 2>/dev/null)"}
  elif [[ $words[CURRENT] == -* ]]; then
    compadd -- ${(f)"$(SHELL=sh $words[1] $words[2] - --generate-bash-completion 2>/dev/null)"}
  else
    _files
  fi
}
compdef _wtensor wtensor
`,
}

func (in *invocation) completion() (err error) {
	script, known := completionScripts[in.argument(0)]
	switch {
	case in.argument(0) == "fish":
		script, err = in.cli.App.ToFishCompletion()
	case !known:
		return fault.Inputf("the shell %q is unknown; choose bash, zsh or fish", in.argument(0))
	}
	if err == nil {
		_, err = io.WriteString(in.cli.App.Writer, script)
	}
	return err
}
