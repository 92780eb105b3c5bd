package option

// The commands. The first four are also the tasks of a batch.
const (
	Eig        = "eig"
	Copositive = "copositive"
	CrossCheck = "crosscheck"
	Solve      = "solve"
	Inspect    = "inspect"
	Export     = "export"
	Verify     = "verify"
	Generate   = "generate"
	Convert    = "convert"
	Batch      = "batch"
)

// Tasks are the commands that a job of a batch can stand for.
var Tasks = []string{Eig, Copositive, CrossCheck, Solve}

// NoFamily stands, among families, for a job that reads a file.
const NoFamily = ""

var (
	readers         = []string{Eig, Copositive, CrossCheck, Inspect, Export, Verify, Convert}
	readersAndMaker = append([]string{Generate}, readers...)
	modelBuilders   = []string{Eig, Copositive, CrossCheck, Inspect, Export}
	eigenvalues     = []string{Eig, CrossCheck, Inspect, Export}
	bounders        = []string{Eig, Copositive}
	rowReaders      = append([]string{Verify}, bounders...)
	fileOnly        = []string{NoFamily}
)

// The table follows. Its order is that of the keys in a job's name, by which stored
// results are found: a new row may go anywhere, but no row may pass another.

// What a job gives in place of a command and its argument.
var (
	Task   = add(Option{Key: "task", Type: Text, Stored: "Task", Argument: true})
	Input  = add(Option{Key: "input", Type: InputFile, Stored: "Input", Argument: true})
	Family = add(Option{Key: "family", Type: Text, Field: "Family.Name", Stored: "Family", Argument: true})
)

// The options for reading a file.
var (
	Format = add(Option{Key: "format", Type: Text, Field: "ReadOptions.Format", Commands: readersAndMaker, Families: fileOnly,
		Help:   "overrule the detected `FORMAT`: {formats}",
		HelpIn: map[string]string{Generate: "the `FORMAT` to write, where the extension does not tell"}})
	Operator = add(Option{Key: "operator", Type: Text, Field: "ReadOptions.Operator", Commands: readersAndMaker,
		Families: []string{NoFamily, "hyperstar", "hyperpath", "hypertree"},
		Choices:  []string{"laplacian", "signless", "adjacency"}, Default: "laplacian",
		Help: "the `TENSOR` of a hypergraph: laplacian (default), signless or adjacency"})
	Order = add(Option{Key: "order", Type: Integer, Field: "ReadOptions.Order", Commands: readers, Default: "the size that the file has",
		Help: "keep the edges of size `M`; with --sizes all, those up to that size; of a stack, the order of its tensors"})
	Sizes = add(Option{Key: "sizes", Type: Text, Field: "ReadOptions.Sizes", Commands: readers, Families: fileOnly,
		Choices: []string{"exact", "all", "faces"},
		Help:    "`WHICH` edges of mixed sizes to take: exact (those of --order), all, or faces (their subsets of size --order)"})
	Entries = add(Option{Key: "entries", Type: Text, Field: "ReadOptions.Entries", Commands: readers, Families: fileOnly,
		Choices: []string{"all", "unique", "symmetrize"},
		Help:    "`WHAT` a tensor file lists: all, unique (one for all its permutations) or symmetrize"})
	IndexBase = add(Option{Key: "index-base", Type: Text, Field: "ReadOptions.IndexBase", Commands: readers, Families: fileOnly,
		Choices: []string{"0", "1"},
		Help:    "the first `INDEX`: 0 or 1"})
	Repeats = add(Option{Key: "repeats", Type: Text, Field: "ReadOptions.Repeats", Commands: readers, Families: fileOnly,
		Choices: []string{"once", "sum"},
		Help:    "`HOW` a repeated edge or entry counts: once, or sum (as a weight)"})
	Encoding = add(Option{Key: "encoding", Type: Text, Field: "ReadOptions.Encoding", Commands: readers, OtherTasks: []string{Solve}, Families: fileOnly,
		Help: "the code `PAGE` of a file that is neither Unicode nor windows-1252"})
	Header = add(Option{Key: "header", Type: Text, Field: "ReadOptions.Header", Commands: readers, Families: fileOnly,
		Choices: []string{"yes", "no"},
		Help:    "`WHETHER` the first row is a header: yes or no"})
	Decimal = add(Option{Key: "decimal", Type: Text, Field: "ReadOptions.Decimal", Commands: readers, Families: fileOnly,
		Choices: []string{"point", "comma"},
		Help:    "the decimal `MARK`: point or comma"})
	Array = add(Option{Key: "array", Type: Text, Field: "ReadOptions.Array", Commands: readers, Families: fileOnly,
		Help: "the `NAME` of the array, in a .mat or .npz file with several"})
	Set = add(Option{Key: "set", Type: Parameters, Field: "ReadOptions.Set", Commands: readers, Families: fileOnly,
		Help: "give a parameter of a form or a matrix its value, as `NAME=VALUE`"})
)

// The options that make one input stand for many problems.
var (
	CSV = add(Option{Key: "table", Type: InputFile, Stored: "Table", Commands: rowReaders, Families: fileOnly,
		Help: "one problem for each row of this CSV `FILE`; a column gives the parameter of its name"})
	Stack = add(Option{Key: "stack", Type: Switch, Stored: "Stack", Commands: rowReaders, Families: fileOnly,
		Help: "one problem for each index of the array's first axis; in a .mat file, of its last"})
	Out = add(Option{Key: "out", Alias: "o", Type: Text, Stored: "Out", Commands: append([]string{Batch}, rowReaders...), InJob: NoKey,
		Help: "write the results of a table or stack to this `FILE`; after an interruption, the same command goes on",
		HelpIn: map[string]string{
			Batch:  "keep the results in this `DIR`; a second run does only what is left",
			Verify: "write the proved bounds of each row of a table or stack to this CSV `FILE`",
		}})
)

// The options for generating a problem. In a job, Order stands for FamilyOrder too.
var (
	FamilyOrder = add(Option{Key: "order", Type: Integer, Field: "Family.Order", Commands: []string{Generate}, InJob: NoKey, Default: "4",
		Help: "the order `M`"})
	Edges = add(Option{Key: "edges", Type: Integer, Field: "Family.Edges", Stored: "Generated.Edges", Commands: []string{Generate}, OtherTasks: Tasks,
		Families: []string{"blocks", "hyperstar", "hyperpath", "hypertree"}, Default: "none",
		Help: "`N` edges, or N blocks for the family blocks"})
	Weighted = add(Option{Key: "weighted", Type: Switch, Field: "Family.Weighted", Stored: "Generated.Weighted", Commands: []string{Generate}, OtherTasks: Tasks,
		Families: []string{"hypertree"},
		Help:     "give a hypertree random edge weights"})
	Blocks = add(Option{Key: "blocks", Type: Integer, Field: "Family.Blocks", Stored: "Generated.Blocks", Commands: []string{Generate}, OtherTasks: Tasks,
		Families: []string{"blocks", "extended-z"}, Default: "none",
		Help: "`N` blocks, for extended-z"})
	BlockSize = add(Option{Key: "block-size", Type: Integer, Field: "Family.BlockSize", Stored: "Generated.BlockSize", Commands: []string{Generate}, OtherTasks: Tasks,
		Families: []string{"extended-z"}, Default: "none",
		Help: "`N` variables in each block, for extended-z"})
	_ = add(Option{Key: "diagonal", Type: Real, Field: "Family.Diagonal", Stored: "Generated.Diagonal", Commands: []string{Generate}, OtherTasks: Tasks,
		Families: []string{"extended-z"}, Default: "0",
		Help: "the diagonal `ENTRY`, for extended-z"})
)

// The flags of batch.
var (
	DryRun = add(Option{Key: "dry-run", Type: Switch, Commands: []string{Batch}, InJob: NoKey,
		Help: "check the file and list its jobs; with --slurm, print the script"})
	Slurm = add(Option{Key: "slurm", Type: Switch, Commands: []string{Batch}, InJob: NoKey,
		Help: "submit the jobs as a Slurm array"})
	Wait = add(Option{Key: "wait", Type: Switch, Commands: []string{Batch}, InJob: NoKey,
		Help: "with --slurm, wait until the jobs have ended"})
	Shard = add(Option{Key: "shard", Type: Text, Commands: []string{Batch}, InJob: NoKey,
		Help: "run only part `I/N` of the jobs, with I from 1 to N"})
	Gather = add(Option{Key: "gather", Type: Switch, Commands: []string{Batch}, InJob: NoKey,
		Help: "run nothing, and write the summary of the results so far"})
)

// The options for a computation.
var (
	Min = add(Option{Key: "min", Type: Switch, Field: "Options.Min", Commands: eigenvalues,
		Help: "the smallest eigenvalue"})
	Kind = add(Option{Key: "kind", Type: Text, Field: "Options.Kind", Commands: eigenvalues, Default: "h",
		Help: "the `KIND` of eigenvalue: h (default), or z for the extreme of the form on the unit sphere"})
	Method = add(Option{Key: "method", Type: Text, Field: "Options.Method", Commands: modelBuilders, Default: "auto",
		Help: "`METHOD`: auto (default), structured (Algorithm 3.2), full (Algorithm 3.1) or perron"})
	Literal = add(Option{Key: "reduce", Type: Switch, Field: "Options.Literal", Stored: "Reduce", Commands: modelBuilders, NeedsSDP: true, Default: "true",
		Help: "--reduce=false gives the paper's literal model"})
	Solver = add(Option{Key: "solver", Type: Text, Field: "Options.Solver", Commands: []string{Eig, Copositive, Solve, Inspect}, NeedsSDP: true, Default: "auto",
		Help: "`SOLVER`: auto (default), {solvers}; one that is named runs an SDP"})
	Tolerance = add(Option{Key: "tol", Type: Real, Field: "Options.Tolerance", Commands: Tasks, Default: "1e-7",
		Help: "the relative `TOLERANCE`"})
	Effort = add(Option{Key: "effort", Type: Integer, Field: "Options.Effort", Commands: bounders, Default: "1",
		Help: "where no exact method applies, each `STEP` up to 10 buys four times the solver time"})
	VerdictOnly = add(Option{Key: "verdict-only", Type: Switch, Field: "Options.VerdictOnly", Commands: bounders,
		Help:   "stop once the verdict is proved",
		HelpIn: map[string]string{Eig: "stop once the sign of the eigenvalue is proved"}})
	Top = add(Option{Key: "top", Type: Integer, Field: "Options.Top", Commands: bounders, Default: "5",
		Help: "print the `N` leading entries of the vector"})
	Identity = add(Option{Key: "identity", Type: Switch, Field: "Options.Identity", Commands: bounders, IgnoredBy: []string{Solve, CrossCheck},
		Help: "print the proof that the form keeps its sign as a sum of squares, in text and LaTeX"})
	Components = add(Option{Key: "components", Type: Switch, Field: "Options.Components", Commands: []string{Eig},
		Help: "also give each connected component its own eigenvalue and vector"})
	Seed = add(Option{Key: "seed", Type: Integer, Field: "Options.Seed", Commands: append([]string{Generate}, Tasks...), IgnoredBy: []string{Solve}, Default: "0",
		Help: "the `SEED` of all that is random"})
	Threads = add(Option{Key: "threads", Type: Integer, Field: "Options.Threads", Commands: append([]string{Batch}, Tasks...), InJob: NotIdentifying, Default: "all",
		Help:   "use at most `N` cores",
		HelpIn: map[string]string{Batch: "use at most `N` cores for all jobs together"}})
	Timeout = add(Option{Key: "timeout", Type: Duration, Field: "the context's deadline", Stored: "Timeout", Commands: Tasks, InJob: NotIdentifying,
		Help:   "stop after this `DURATION`, such as 90s or 2h, with what is proved by then",
		HelpIn: map[string]string{Eig: rowTimeout, Copositive: rowTimeout}})
	_ = add(Option{Key: "solution", Type: InputFiles, Field: "Options.Solutions", Commands: []string{CrossCheck},
		Help: "also judge this result `FILE` of CSDP, SDPA or SDPA-GMP"})
	Prove = add(Option{Key: "prove", Type: Switch, Field: "Options.Prove", Commands: []string{Solve, CrossCheck},
		Help:   "prove bounds on the optimal value, or infeasibility",
		HelpIn: map[string]string{CrossCheck: "spend further solves on the proved interval"}})
	_ = add(Option{Key: "csdp", Type: SolverSettings, Stored: "CSDP", NeedsSDP: true})
	_ = add(Option{Key: "scs", Type: SolverSettings, Stored: "SCS", NeedsSDP: true})
	_ = add(Option{Key: "go", Type: SolverSettings, Stored: "Go", NeedsSDP: true})
)

// The files to write.
var (
	Vector = add(Option{Key: "vector", Type: OutputFile, Stored: "Vector", Commands: bounders, InJob: NotIdentifying,
		Help:   "write the eigenvector to this CSV `FILE`" + vectorColumns,
		HelpIn: map[string]string{Copositive: "write the witness, or the least point found, to this CSV `FILE`" + vectorColumns}})
	Certificate = add(Option{Key: "certificate", Type: OutputFile, Stored: "Certificate", Commands: Tasks, InJob: NotIdentifying,
		Help:   "write the proof to this `FILE`",
		HelpIn: map[string]string{Solve: sdpCertificate, CrossCheck: sdpCertificate}})
	Output = add(Option{Key: "output", Alias: "o", Type: OutputFile, Stored: "Output", Commands: []string{Solve, Export, Generate, Convert}, InJob: NotIdentifying,
		Help: "write to this `FILE`, in the format of its extension",
		HelpIn: map[string]string{
			Solve:   "write the solution to this `FILE`, in CSDP's format",
			Export:  "write to this `FILE`, and not to standard output",
			Convert: "write to this `FILE`, in the format of its extension; the same as OUT",
		}})
	_ = add(Option{Key: "to", Type: Text, Stored: "To", Commands: []string{Convert}, InJob: NoKey,
		Help: "the `FORMAT` to write, where the extension does not tell"})
)

const (
	sdpCertificate = "write the proof about an SDPA file to this `FILE`; implies --prove"
	rowTimeout     = "stop a problem, or each row, after this `DURATION`, such as 90s or 2h, with what is proved by then"
	jsonRows       = "print one JSON object, or one a line for a table or stack"
	vectorColumns  = "; with no FILE, add it to the results of a table or stack"
)

// The flags of every command.
var (
	Config = add(Option{Key: "config", Type: Text, InJob: NoKey, Help: "read options from this TOML `FILE`; a flag wins over it"})
	JSON   = add(Option{Key: "json", Type: Switch, Stored: "JSON", InJob: NoKey, Help: "print one JSON object",
		HelpIn: map[string]string{Eig: jsonRows, Copositive: jsonRows}})
	_ = add(Option{Key: "quiet", Type: Switch, Stored: "Quiet", InJob: NoKey, Help: "print no notes and no progress"})
	_ = add(Option{Key: "verbose", Type: Switch, Stored: "Verbose", InJob: NoKey, Help: "log each step on standard error"})
)
