// A file of hex words for a bench, read one word at a time. Any flaw in it ends the run with FAIL.
`timescale 1ns / 1ps
module pnt_words #(
  parameter     FILE = "input.mem",
  parameter int BITS = 8
) ();
  logic [BITS-1:0] word;
  // With room above the word, so that a file of another width does not pass for this one.
  logic [BITS+7:0] wide;
  int file = 0;
  longint count = 0;

  task automatic fail(input string flaw);
    $display("FAIL: %s %s, after %0d words", FILE, flaw, count);
    $fatal(1, "the bench failed");
  endtask

  task automatic open;
    file = $fopen(FILE, "r");
    if (file == 0) fail("cannot be opened");
  endtask

  task automatic next;
    if (file == 0) open;
    if ($fscanf(file, "%h", wide) != 1) fail("ends early");
    if (^wide === 1'bx || wide[BITS+:8] != 0) fail("has a word that does not fit its format");
    word = wide[BITS-1:0];
    count++;
  endtask

  task automatic check_end;
    if (file == 0) open;
    if ($fscanf(file, "%h", wide) == 1) fail("goes on beyond its length");
  endtask

  // For a file that holds one decimal number.
  task automatic read_count(output int number);
    open;
    if ($fscanf(file, "%d", number) != 1) number = 0;
    if (number < 1) fail("holds no count");
  endtask
endmodule
