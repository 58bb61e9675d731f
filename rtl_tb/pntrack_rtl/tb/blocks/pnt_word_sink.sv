// One output of a block: it checks each word against NAME.mem.
module pnt_word_sink #(
  parameter         NAME   = "output",
  parameter int     BITS   = 8,
  // The words of a symbol. With 0, the whole file counts as one.
  parameter longint LENGTH = 1,
  parameter logic   DUMPED = 1
) (
  input  logic            clk_i,
  input  logic            rst_i,
  input  logic [BITS-1:0] data_i,
  input  logic            valid_i,
  // All words of the symbols that are allowed have come.
  output logic            done_o
);
  pnt_words #(.BITS(BITS)) u_words ();
  longint length = LENGTH;
  string folder;

  task automatic open(input string name);
    folder = name;
    if (LENGTH > 0) u_words.open($sformatf("%s%0s.mem", folder, NAME));
    else u_words.open_counted($sformatf("%s%0s.mem", folder, NAME), length);
  endtask

  // A line of places.txt is a run of words: their count, their symbol, their first sample, the LLRs of a sample or 0,
  // and with grants the symbol's tuser.
  task automatic show_mismatch;
    longint left, words, symbol, sample, llrs;
    string place, user;
    int file;
    left  = u_words.count - 1;
    place = $sformatf("word %0d", left);
    file  = $fopen({"tb/", folder, "places.txt"}, "r");
    while (file != 0 && left >= 0)
      if ($fscanf(file, "%d %d %d %d", words, symbol, sample, llrs) != 4) left = -1;
      else begin
        pnt_bench.u_verdict.read_line(file, user);
        if (left < words) begin
          if (llrs == 0) place = $sformatf("symbol %0d, sample %0d", symbol, sample + left);
          else place = $sformatf("symbol %0d, sample %0d, LLR %0d", symbol, sample + left / llrs, left % llrs);
          if (user != "") place = {place, ", ", user};
        end
        left -= words;
      end
    if (file != 0) $fclose(file);
    $display("%s%0s, %s: expected %h, got %h", folder, NAME, place, u_words.word, data_i);
  endtask

  always @(posedge clk_i) begin
    if (!rst_i && ^valid_i === 1'bx) pnt_bench.u_verdict.fail($sformatf("X or Z on %0s_valid", NAME));
    if (!rst_i && valid_i) begin
      if (u_words.count == pnt_bench.allowed * length) pnt_bench.u_verdict.fail($sformatf("%0s has a word too many", NAME));
      u_words.next;
      if (DUMPED && pnt_bench.u_verdict.dump != 0) $fwrite(pnt_bench.u_verdict.dump, "%h\n", data_i);
      if (data_i !== u_words.word) begin
        if (pnt_bench.u_verdict.shows_mismatch()) show_mismatch;
        pnt_bench.u_verdict.mismatch;
      end
      pnt_bench.u_verdict.compared++;
      pnt_bench.quiet = 0;
    end
    done_o <= u_words.count == pnt_bench.allowed * length;
  end
endmodule
