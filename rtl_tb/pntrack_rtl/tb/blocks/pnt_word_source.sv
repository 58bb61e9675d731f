// One input of a block: the words of NAME.mem, up to the symbol that the bench allows, and junk while it is not valid.
module pnt_word_source #(
  parameter         NAME   = "input",
  parameter int     BITS   = 8,
  // The words of a symbol. With 0, the whole file counts as one.
  parameter longint LENGTH = 1
) (
  input  logic            clk_i,
  input  logic            rst_i,
  output logic [BITS-1:0] data_o,
  output logic            valid_o,
  input  logic            ready_i,
  // All that is allowed has been taken.
  output logic            done_o
);
  pnt_words #(.BITS(BITS)) u_words ();
  longint length = LENGTH;
  pnt_dice #(.SALT(BITS)) u_dice ();

  logic valid_q = 0;
  assign valid_o = valid_q && !rst_i;

  task automatic open(input string folder);
    if (LENGTH > 0) u_words.open($sformatf("%s%0s.mem", folder, NAME));
    else u_words.open_counted($sformatf("%s%0s.mem", folder, NAME), length);
  endtask

  always @(posedge clk_i) begin
    if (valid_o && ^ready_i === 1'bx) pnt_bench.u_verdict.fail($sformatf("X or Z on %0s_ready", NAME));
    if (u_dice.percent > 0) u_dice.step;
    if (!valid_o || ready_i) begin
      done_o <= u_words.count == pnt_bench.allowed * length;
      if (u_dice.paused || u_words.count == pnt_bench.allowed * length) begin
        u_dice.draw;
        {valid_q, data_o} <= {1'b0, BITS'({4{u_dice.noise}})};
      end else begin
        u_words.next;
        {valid_q, data_o} <= {1'b1, u_words.word};
        pnt_bench.quiet = 0;
      end
    end
  end
endmodule
