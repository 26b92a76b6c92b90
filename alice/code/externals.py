"""The standard externals: the one table that the compiler, the validator and both back ends go by.

Unless a back end writes it inline, each is the function `x_NAME` in the C run time, and the method `NAME`
of its first affix or of the machine in the VM. Tags that the thesis has keep their meaning.
"""

from __future__ import annotations

from typing import NamedTuple

from alice.code.rules import Signature


class External(NamedTuple):
    name: str
    signature: Signature
    faults: bool  # it can stop the program with a run-time error


TRANSPORT, EXTEND, EXIT, WAIT_FOR = "trp", "xtd", "hlt", "wfr"
SHIFT, BLOCKS = "shf", "bno"  # these two work on the repeat blocks of the rule that calls them

_TABLE = """
trp transport        function  io
eql equal            question  ii
ntq not_equal        question  ii
les less             question  ii
lsq less_or_equal    question  ii
mor more             question  ii
mrq more_or_equal    question  ii
pls plus             function  iio
min minus            function  iio
tms times            function  iio
inc increase         function  b
dec decrease         function  b
adm times_plus       function  iiio
quo quotient         function  iio    !
rem remainder        function  iio    !
dvr divide           function  iioo   !
div divide_down      function  iioo   !
add long_plus        function  iioo
sub long_minus       function  iioo
mul long_times       function  iioo
biv invert           function  io
bnd bit_and          function  iio
bor bit_or           function  iio
xor bit_xor          function  iio
lcl shift_left       function  bi     !
rcl shift_right      function  bi     !

xtd extend           action    s@i    !
was was              question  ti
nxt next             function  tb
prv previous         function  tb
lsl length           function  to
utk unstack          action    s      !
ust unstack_to       action    si     !
unq unqueue          action    s      !
uqt unqueue_to       action    si     !
scr scratch          action    s
rqs request_space    predicate si

stl string_length    function  tio    !
stw string_width     function  tio    !
ste string_elem      question  tiio   !
cms compare_string   function  titio  !
cmn compare_string_n function  titiio !
sha string_hash      function  tio    !
pks pack_string      action    tis    !
ups unpack_string    action    tis    !
cps copy_string      action    tis    !
uns unstack_string   action    s      !
pvs previous_string  function  tb     !
myp is_string        question  ti

opn open             predicate fiti   !
opt open_temporary   predicate fsi    !
cls close            action    f      !
fer last_error       function  fo
gfp position         function  fo
sfp set_position     action    fi     !
bkf back             predicate f      !
unl unlink           action    ti     !
gch get_char         predicate fo     !
ach ahead_char       predicate fo     !
pch put_char         action    fi     !
pst put_string       action    fti    !
pdc put_decimal      action    fii    !
phx put_hexadecimal  action    fi     !
fpf put_formatted    action    ft@i   !
gdt get_data         predicate foo    !
pdt put_data         action    fii    !
pdp try_put_data     predicate fii    !

shf shift            question
bno blocks           function  o
hlt exit             exit      i      !
err error            exit      ti     !
wfr wait_for         action    ti     !
slp sleep            action    i      !
btr backtrack        action    -      !
trc trace            action    t@i    !
cnt count            action    ti     !
dte date             function  ooo
tim time             function  o
ent entropy          action    o
"""


def _external(name: str, type: str, kinds: str = "", faults: str = "") -> External:
    fixed, _, repeat = kinds.strip("-").partition("@")
    return External(name, Signature(type, fixed, repeat), bool(faults))


EXTERNALS = {tag: _external(*rest) for tag, *rest in map(str.split, filter(None, _TABLE.split("\n")))}
