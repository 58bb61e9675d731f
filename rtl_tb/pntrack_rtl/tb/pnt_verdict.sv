// What all parts of a bench share: the options, the dump, the count of wrong words, and the last lines of the run.
// Each bench has one, named u_verdict.
module pnt_verdict #(
  parameter UNIT = "samples"
) ();
  localparam int SHOWN_MISMATCHES = 5;

  logic failed = 0;
  longint compared = 0, mismatches = 0;
  int dump = 0;
  string part = "the set", first_wrong_part = "", checked = "", unchecked = "";

  task automatic fail(input string reason);
    if (!failed) begin
      failed = 1;
      if (mismatches > 0) part = first_wrong_part;
      $display("FAIL: %s; %0d %0s were out, with %0d mismatches", reason, compared, UNIT, mismatches);
      $display("First wrong in: %s. The parts behind it are not checked.", part);
      if (dump != 0) $fflush(dump);
      $fatal(1, "the bench failed");
    end
  endtask

  // Whether to print the next wrong word. The later ones are only counted.
  function automatic logic shows_mismatch();
    return mismatches < longint'(SHOWN_MISMATCHES);
  endfunction

  task automatic mismatch;
    if (mismatches == 0) first_wrong_part = part;
    mismatches++;
  endtask

  // Simulators read 1f as 1, as 0 or as X, so the digits are checked here.
  task automatic option(input string name, input longint fallback, low, high, output longint value);
    string text;
    byte digit;
    logic good;
    value = fallback;
    if ($value$plusargs({name, "=%s"}, text)) begin
      good  = text.len() > 0 && text.len() < 12;
      value = 0;
      for (int k = 0; k < text.len(); k++) begin
        digit = text[k];
        good  = good && digit >= "0" && digit <= "9";
        value = 10 * value + longint'(digit[3:0]);
      end
      if (!good || value < low || value > high)
        fail($sformatf("+%s=%s is not a whole number from %0d to %0d", name, text, low, high));
    end
  endtask

  // From now on the words go to the file of +dump, with this ending behind its name.
  task automatic open_dump(input string ending);
    string name;
    close_dump;
    if ($value$plusargs("dump=%s", name)) begin
      dump = $fopen({name, ending}, "w");
      if (dump == 0) fail({"cannot write the dump ", name, ending});
    end
  endtask

  task automatic close_dump;
    if (dump != 0) $fclose(dump);
    dump = 0;
  endtask

  task automatic note_checked(input string what);
    if (checked == "") checked = what;
    else checked = {checked, "; ", what};
  endtask

  task automatic note_unchecked(input string what);
    if (unchecked == "") unchecked = what;
    else unchecked = {unchecked, "; ", what};
  endtask

  // The rest of a line, without the blanks ahead of it.
  task automatic read_line(input int file, output string line);
    int code;
    line = "";
    code = $fgetc(file);
    while (code != -1 && code != 10) begin
      if (code > 32 || code == 32 && line != "") line = $sformatf("%s%c", line, code[7:0]);
      code = $fgetc(file);
    end
  endtask

  task automatic conclude(input string verdict, input logic signed_off);
    string coverage;
    int file;
    if (signed_off) begin
      file = $fopen("signoff/coverage.txt", "r");
      if (file == 0) fail("signoff/coverage.txt cannot be opened");
      else read_line(file, coverage);
    end
    if (!failed) begin
      $display("%s", verdict);
      if (checked != "") $display("Checked: %s.", checked);
      if (unchecked != "") $display("Not checked: %s.", unchecked);
      if (signed_off) $display("%s", coverage);
    end
    $finish;
  endtask
endmodule
