// A delay of CYCLES clocks, at least 3, as a ring in RAM. A device without shift-register LUTs would otherwise spend
// a flip-flop on every bit that waits for its correction.
module pnt_refine_delay #(
  parameter int BITS   = 1,
  parameter int CYCLES = 3
) (
  input  logic            clk_i,
  input  logic            rst_i,
  input  logic [BITS-1:0] data_i,
  output logic [BITS-1:0] data_o
);
  localparam int DEPTH = CYCLES - 1;
  localparam int ADDRESS_BITS = $clog2(DEPTH);

  // No word is read while it is written, so synthesis need not add a bypass.
  (* no_rw_check *) logic [BITS-1:0] memory[0:DEPTH-1];
  logic [BITS-1:0] data_q;
  logic [ADDRESS_BITS-1:0] read_address, write_address_q;
  logic unused_last;

  pnt_counter #(.COUNT(DEPTH), .BITS(ADDRESS_BITS)) u_read_address (
    .clk_i, .rst_i, .step_i(1'b1), .count_o(read_address), .last_o(unused_last)
  );

  // A word goes where the last one was read.
  always_ff @(posedge clk_i) begin
    write_address_q         <= rst_i ? ADDRESS_BITS'(DEPTH - 1) : read_address;
    memory[write_address_q] <= data_i;
    data_q                  <= memory[read_address];
    data_o                  <= data_q;
  end
endmodule
