// Counts 0 .. COUNT-1 and starts again.
module pnt_counter #(
  parameter int COUNT = pnt_pkg::BEATS,
  parameter int BITS  = pnt_pkg::BEAT_BITS
) (
  input  logic            clk_i,
  input  logic            rst_i,
  input  logic            step_i,
  output logic [BITS-1:0] count_o,
  output logic            last_o
);
  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      count_o <= '0;
      last_o  <= COUNT == 1;
    end else if (step_i) begin
      count_o <= last_o ? '0 : count_o + 1'b1;
      last_o  <= COUNT == 1 || count_o == BITS'(COUNT - 2);
    end
  end
endmodule
