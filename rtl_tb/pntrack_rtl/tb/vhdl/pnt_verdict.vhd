-- What all parts of a bench share: the dump, the count of wrong words, and the last lines of the run.

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

package pnt_verdict is
  type verdict_t is protected
    procedure count_in(unit : string);
    procedure enter(title : string);
    procedure fail(reason : string);
    -- One word that was compared. It also goes to the dump.
    procedure record_word(word : std_logic_vector; dumped : boolean := true);
    procedure dump_word(word : std_logic_vector);
    -- Whether to print the next wrong word. The later ones are only counted.
    impure function shows_mismatch return boolean;
    procedure mismatch;
    impure function compared return natural;
    impure function mismatches return natural;
    -- With an empty name there is no dump.
    procedure open_dump(name, ending : string);
    procedure close_dump;
    procedure note_checked(what : string);
    procedure note_unchecked(what : string);
    procedure conclude(first_line : string; signed_off : boolean);
  end protected;

  shared variable verdict : verdict_t;

  procedure print(text_line : string);
  -- In lower case, as in the kit's files.
  function hex(word : std_logic_vector) return string;
  -- Without the blanks and the carriage return around it.
  function trimmed(words : string) return string;
end package;

package body pnt_verdict is
  procedure print(text_line : string) is
    variable l : line;
  begin
    write(l, text_line);
    writeline(output, l);
  end procedure;

  function hex(word : std_logic_vector) return string is
    variable digits : string(1 to (word'length + 3) / 4) := to_hstring(word);
  begin
    for k in digits'range loop
      if digits(k) >= 'A' then
        digits(k) := character'val(character'pos(digits(k)) + 32);
      end if;
    end loop;
    return digits;
  end function;

  function trimmed(words : string) return string is
  begin
    if words'length > 0 and words(words'low) <= ' ' then
      return trimmed(words(words'low + 1 to words'high));
    elsif words'length > 0 and words(words'high) <= ' ' then
      return trimmed(words(words'low to words'high - 1));
    end if;
    return words;
  end function;

  type verdict_t is protected body
    constant SHOWN_MISMATCHES : natural := 5;

    file dump : text;
    variable dumping : boolean := false;
    variable words, wrong : natural := 0;
    variable unit_name, part, checked, unchecked : line;

    procedure count_in(unit : string) is
    begin
      unit_name := new string'(unit);
    end procedure;

    -- Behind a wrong word, the part keeps its name.
    procedure enter(title : string) is
    begin
      if wrong = 0 then
        part := new string'(title);
      end if;
    end procedure;

    procedure close_dump is
    begin
      if dumping then
        file_close(dump);
      end if;
      dumping := false;
    end procedure;

    procedure fail(reason : string) is
    begin
      print("FAIL: " & reason & "; " & to_string(words) & " " & unit_name.all & " were out, with " & to_string(wrong)
            & " mismatches");
      print("First wrong in: " & part.all & ". The parts behind it are not checked.");
      close_dump;
      std.env.finish(1);
    end procedure;

    procedure dump_word(word : std_logic_vector) is
      variable l : line;
    begin
      if dumping then
        write(l, hex(word));
        writeline(dump, l);
      end if;
    end procedure;

    procedure record_word(word : std_logic_vector; dumped : boolean := true) is
    begin
      if dumped then
        dump_word(word);
      end if;
      words := words + 1;
    end procedure;

    impure function shows_mismatch return boolean is
    begin
      return wrong < SHOWN_MISMATCHES;
    end function;

    procedure mismatch is
    begin
      wrong := wrong + 1;
    end procedure;

    impure function compared return natural is
    begin
      return words;
    end function;

    impure function mismatches return natural is
    begin
      return wrong;
    end function;

    procedure open_dump(name, ending : string) is
      variable status : file_open_status;
    begin
      close_dump;
      if name /= "" then
        file_open(status, dump, name & ending, write_mode);
        dumping := status = open_ok;
        if not dumping then
          fail("cannot write the dump " & name & ending);
        end if;
      end if;
    end procedure;

    procedure append(list : inout line; what : string) is
    begin
      if list /= null then
        write(list, string'("; "));
      end if;
      write(list, what);
    end procedure;

    procedure note_checked(what : string) is
    begin
      append(checked, what);
    end procedure;

    procedure note_unchecked(what : string) is
    begin
      append(unchecked, what);
    end procedure;

    procedure conclude(first_line : string; signed_off : boolean) is
      file source : text;
      variable status : file_open_status;
      variable coverage : line;
    begin
      if signed_off then
        file_open(status, source, "signoff/coverage.txt", read_mode);
        if status /= open_ok then
          fail("signoff/coverage.txt cannot be opened");
        end if;
        readline(source, coverage);
      end if;
      print(first_line);
      if checked /= null then
        print("Checked: " & checked.all & ".");
      end if;
      if unchecked /= null then
        print("Not checked: " & unchecked.all & ".");
      end if;
      if signed_off then
        print(trimmed(coverage.all));
      end if;
      std.env.finish(0);
    end procedure;
  end protected body;
end package body;
