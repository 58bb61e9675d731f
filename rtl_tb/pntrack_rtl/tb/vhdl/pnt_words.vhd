-- A file of hex words for a bench, one a line. Any flaw in it ends the run with FAIL.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;
use work.pnt_verdict.all;

package pnt_words is
  type words_t is protected
    procedure start(name : string);
    procedure rewind;
    impure function take(bits : positive) return std_logic_vector;
    impure function count return natural;
    impure function path return string;
    procedure check_end;
    -- Of the whole file, which then starts again.
    impure function length return positive;
    -- For a file that holds one decimal number.
    impure function number_in(name : string) return positive;
  end protected;
end package;

package body pnt_words is
  type words_t is protected body
    file source : text;
    variable source_path, current : line;
    variable taken : natural := 0;

    procedure fail(flaw : string) is
    begin
      verdict.fail(source_path.all & " " & flaw & ", after " & to_string(taken) & " words");
    end procedure;

    procedure start(name : string) is
      variable status : file_open_status;
    begin
      if source_path /= null then
        file_close(source);
      end if;
      source_path := new string'(name);
      taken := 0;
      file_open(status, source, name, read_mode);
      if status /= open_ok then
        fail("cannot be opened");
      end if;
    end procedure;

    procedure rewind is
    begin
      start(source_path.all);
    end procedure;

    -- Empty at the end of the file.
    impure function next_line return string is
    begin
      while not endfile(source) loop
        readline(source, current);
        if trimmed(current.all) /= "" then
          return trimmed(current.all);
        end if;
      end loop;
      return "";
    end function;

    impure function take(bits : positive) return std_logic_vector is
      constant digits : string := next_line;
      variable wide : std_logic_vector(4 * digits'length + bits downto 0) := (others => '0');
      variable digit : natural;
    begin
      if digits = "" then
        fail("ends early");
      end if;
      for k in digits'range loop
        case digits(k) is
          when '0' to '9' => digit := character'pos(digits(k)) mod 16;
          when 'a' to 'f' | 'A' to 'F' => digit := character'pos(digits(k)) mod 16 + 9;
          when others => fail("has a word that does not fit its format");
        end case;
        wide(4 * (digits'high - k) + 3 downto 4 * (digits'high - k)) := std_logic_vector(to_unsigned(digit, 4));
      end loop;
      if (or wide(wide'high downto bits)) = '1' then
        fail("has a word that does not fit its format");
      end if;
      taken := taken + 1;
      return wide(bits - 1 downto 0);
    end function;

    impure function count return natural is
    begin
      return taken;
    end function;

    impure function path return string is
    begin
      if source_path = null then
        return "";
      end if;
      return source_path.all;
    end function;

    procedure check_end is
    begin
      if next_line /= "" then
        fail("goes on beyond its length");
      end if;
    end procedure;

    impure function length return positive is
      variable words : natural := 0;
    begin
      while next_line /= "" loop
        words := words + 1;
      end loop;
      rewind;
      if words = 0 then
        fail("ends early");
      end if;
      return words;
    end function;

    impure function number_in(name : string) return positive is
      variable digits : line;
      variable number : integer;
      variable good : boolean;
    begin
      start(name);
      digits := new string'(next_line);
      read(digits, number, good);
      if not good or number < 1 then
        fail("holds no count");
      end if;
      return number;
    end function;
  end protected body;
end package body;
