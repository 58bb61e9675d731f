// Keeps each symbol's scale until its samples are derotated. The oldest follows a write or a step within 3 cycles.
module pnt_scale_queue (
  input  logic                                          clk_i,
  input  logic                                          rst_i,
  input  logic                                          write_i,
  input  logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_i,
  input  logic                                          step_i,
  output logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_o
);
  localparam int ADDRESS_BITS = pnt_pkg::LEVEL_QUEUE_BITS;

  // A word that is read while it is written is never used, so synthesis need not add a bypass.
  (* no_rw_check *) logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] memory[0:(1<<ADDRESS_BITS)-1];
  logic [pnt_pkg::DECISION_SCALE_VALUE_BITS-1:0] scale_q;
  logic [ADDRESS_BITS-1:0] write_address_q, read_address_q;

  always_ff @(posedge clk_i) begin
    write_address_q <= rst_i ? '0 : write_address_q + ADDRESS_BITS'(write_i);
    read_address_q  <= rst_i ? '0 : read_address_q + ADDRESS_BITS'(step_i);

    if (write_i) memory[write_address_q] <= scale_i;
    scale_q <= memory[read_address_q];
    scale_o <= scale_q;
  end
endmodule
