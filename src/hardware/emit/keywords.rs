//! Words that cannot be used as they are.

use std::sync::LazyLock;

use crate::base::support::HashSet;

/// The reserved words of IEEE 1364-2005, and then those that IEEE 1800-2017 adds.
const RESERVED: &str = "\
    always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config deassign default defparam \
    design disable edge else end endcase endconfig endfunction endgenerate endmodule endprimitive endspecify endtable \
    endtask event for force forever fork function generate genvar highz0 highz1 if ifnone incdir include initial inout \
    input instance integer join large liblist library localparam macromodule medium module nand negedge nmos nor \
    noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0 rtranif1 \
    scalared showcancelled signed small specify specparam strong0 strong1 supply0 supply1 table task time tran tranif0 \
    tranif1 tri tri0 tri1 triand trior trireg unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor \
    accept_on alias always_comb always_ff always_latch assert assume before bind bins binsof bit break byte chandle \
    checker class clocking const constraint context continue cover covergroup coverpoint cross dist do endchecker \
    endclass endclocking endgroup endinterface endpackage endprogram endproperty endsequence enum eventually expect \
    export extends extern final first_match foreach forkjoin global iff ignore_bins illegal_bins implements implies \
    import inside int interconnect interface intersect join_any join_none let local logic longint matches modport \
    nettype new nexttime null package packed priority program property protected pure rand randc randcase randsequence \
    ref reject_on restrict return s_always s_eventually s_nexttime s_until s_until_with sequence shortint shortreal \
    soft solve static string strong struct super sync_accept_on sync_reject_on tagged this throughout timeprecision \
    timeunit type typedef union unique unique0 until until_with untyped var virtual void wait_order weak wildcard with \
    within";

/// The built-in classes of SystemVerilog. Verilator reads them as types even when they are escaped.
const BUILT_IN_CLASSES: &str = "mailbox process semaphore";

/// No standard reserves these, but Icarus or Verilator does. As escaped identifiers they keep their names.
const TAKEN_BY_TOOLS: &str = "bool wone wreal";

/// Words of C++ and SystemC, which Verilator warns of.
const CPP: &str = "\
    NULL abort alignas alignof and_eq asm atomic_cancel atomic_commit atomic_noexcept auto bit_vector bitand bitor bool \
    catch cdecl char char16_t char32_t compl complex concept const_cast const_iterator constexpr decltype delete deque \
    double dynamic_cast explicit false far float friend goto huge inline interrupt iterator list long map mutable \
    namespace near noexcept not_eq nullptr operator or_eq override pascal private public queue reference register \
    reinterpret_cast requires sc_clock sc_in sc_inout sc_out sc_signal sensitive sensitive_neg sensitive_pos set short \
    sizeof stack static_assert static_cast switch synchronized template thread_local throw transaction_safe \
    transaction_safe_dynamic true try type_info typeid typename uint16_t uint32_t uint8_t using vector volatile wchar_t \
    xor_eq";

/// What Verilator cannot build as the name of its top module, or of a port of that: its own names, and the macros of
/// the C library. Every other tool takes them, and so does Verilator as the ports of a module further down.
const UNPORTABLE: &str = "\
std TOP BUFSIZ CSIGNAL EOF INFINITY MAXFLOAT NAN NFDBITS SNAN SNANF SNANL WCONTINUED WEOF WEXITED WNOHANG WNOWAIT \
WSTOPPED WUNTRACED errno stderr stdin stdout CHAR_BIT CHAR_MAX CHAR_MIN CLOCKS_PER_SEC EXIT_FAILURE EXIT_SUCCESS \
INT_MAX INT_MIN LONG_MAX LONG_MIN RAND_MAX SEEK_CUR SEEK_END SEEK_SET SIZE_MAX UINT_MAX \
E2BIG EACCES EADDRINUSE EADV EAGAIN EALREADY EBADE EBADF EBADMSG EBADR EBUSY ECANCELED ECHILD ECOMM EDEADLK EDOM \
EEXIST EFAULT EFBIG EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR ELOOP EMFILE EMLINK EMSGSIZE ENFILE \
ENOBUFS ENODATA ENODEV ENOENT ENOEXEC ENOKEY ENOLCK ENOLINK ENOMEM ENOMSG ENONET ENOSPC ENOSR ENOSTR ENOSYS ENOTDIR \
ENOTEMPTY ENOTSUP ENOTTY ENXIO EOVERFLOW EPERM EPIPE EPROTO ERANGE EREMOTE ERESTART EROFS ESHUTDOWN ESPIPE ESRCH \
ESTALE ETIME ETIMEDOUT EUSERS EXDEV EXFULL";

pub fn unportable() -> impl Iterator<Item = &'static str> {
    UNPORTABLE.split(' ')
}

pub fn reserved() -> impl Iterator<Item = &'static str> {
    RESERVED.split(' ').chain(BUILT_IN_CLASSES.split(' '))
}

/// Every word that a name of our own choosing stays clear of.
pub fn awkward() -> impl Iterator<Item = &'static str> {
    TAKEN_BY_TOOLS.split(' ').chain(CPP.split(' ')).chain(["std", "TOP"])
}

/// The warning that Verilator gives for a port of this name.
pub fn objection(name: &str) -> Option<&'static str> {
    static CPP_WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| CPP.split(' ').collect());
    if name == "std" { Some("VARHIDDEN") } else { CPP_WORDS.contains(name).then_some("SYMRSVDWORD") }
}

/// The name as Verilog text.
pub fn spelled(name: &str) -> String {
    if TAKEN_BY_TOOLS.split(' ').any(|word| word == name) { format!("\\{name} ") } else { name.to_owned() }
}
