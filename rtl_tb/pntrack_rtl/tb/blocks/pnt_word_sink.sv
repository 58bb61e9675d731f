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

  always @(posedge clk_i) begin
    if (!rst_i && ^valid_i === 1'bx) pnt_bench.u_verdict.fail($sformatf("X or Z on %0s_valid", NAME));
    if (!rst_i && valid_i) begin
      if (u_words.count == pnt_bench.allowed * length) pnt_bench.u_verdict.fail($sformatf("%0s has a word too many", NAME));
      u_words.next;
      if (DUMPED && pnt_bench.u_verdict.dump != 0) $fwrite(pnt_bench.u_verdict.dump, "%h\n", data_i);
      if (data_i !== u_words.word)
        pnt_bench.u_verdict.mismatch($sformatf("%s%0s, symbol %0d, word %0d: expected %h, got %h", folder, NAME,
                                               (u_words.count - 1) / length, (u_words.count - 1) % length, u_words.word, data_i));
      pnt_bench.u_verdict.compared++;
      pnt_bench.quiet = 0;
    end
    done_o <= u_words.count == pnt_bench.allowed * length;
  end
endmodule
