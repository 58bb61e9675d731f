// A delay of CYCLES clocks. Only lines that carry a valid or an event need the reset.
module pnt_delay #(
  parameter int BITS   = 1,
  parameter int CYCLES = 1
) (
  input  logic            clk_i,
  input  logic            rst_i,
  input  logic [BITS-1:0] data_i,
  output logic [BITS-1:0] data_o
);
  generate if (CYCLES == 0) begin : g_wire
    wire unused_clock = clk_i | rst_i;
    assign data_o = data_i;
  end else begin : g_line
    localparam int LINE_BITS = CYCLES * BITS;
    logic [LINE_BITS-1:0] line_q;
    always_ff @(posedge clk_i) line_q <= rst_i ? '0 : LINE_BITS'({line_q, data_i});
    assign data_o = line_q[LINE_BITS-1-:BITS];
  end endgenerate
endmodule
