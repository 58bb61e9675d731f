// A file of hex words for a bench, read one word at a time. Any flaw in it ends the run with FAIL.
module pnt_words #(
  parameter int BITS = 8
) ();
  logic [BITS-1:0] word;
  // With room above the word, so that a file of another width does not pass for this one.
  logic [BITS+7:0] wide;
  string path;
  int file = 0;
  longint count = 0;

  task automatic fail(input string flaw);
    pnt_bench.u_verdict.fail($sformatf("%s %s, after %0d words", path, flaw, count));
  endtask

  task automatic open(input string name);
    if (file != 0) $fclose(file);
    path  = name;
    count = 0;
    file  = $fopen(path, "r");
    if (file == 0) fail("cannot be opened");
  endtask

  task automatic next;
    if ($fscanf(file, "%h", wide) != 1) fail("ends early");
    if (^wide === 1'bx || wide[BITS+:8] != 0) fail("has a word that does not fit its format");
    word = wide[BITS-1:0];
    count++;
  endtask

  task automatic check_end;
    if ($fscanf(file, "%h", wide) == 1) fail("goes on beyond its length");
  endtask

  task automatic check_length(input string name, input int words);
    open(name);
    repeat (words) next;
    check_end;
  endtask

  task automatic open_counted(input string name, output longint words);
    open(name);
    words = 0;
    while ($fscanf(file, "%h", wide) == 1) words++;
    open(name);
    if (words == 0) fail("ends early");
  endtask

  // For a file that holds one decimal number.
  task automatic read_count(input string name, output longint number);
    open(name);
    if ($fscanf(file, "%d", number) != 1) number = 0;
    if (number < 1) fail("holds no count");
  endtask
endmodule
