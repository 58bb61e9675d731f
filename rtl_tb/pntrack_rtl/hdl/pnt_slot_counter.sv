// The slot, n_id and rnti of the symbol being written. A new SEQUENCE waits for the boundary between two packets.
module pnt_slot_counter (
  input  logic                                   clk_i,
  input  logic                                   rst_i,
  input  logic                                   valid_i,
  input  logic                                   packet_end_i,
  input  logic                                   complete_i,
  input  logic                                   slot_step_i,
  input  logic [                           31:0] sequence_i,
  input  logic                                   sequence_written_i,
  output logic [pnt_pkg::SEQUENCE_SLOT_BITS-1:0] slot_o,
  output logic [pnt_pkg::SEQUENCE_N_ID_BITS-1:0] n_id_o,
  output logic [pnt_pkg::SEQUENCE_RNTI_BITS-1:0] rnti_o,
  // No symbol was completed since the slot began, or since SEQUENCE took effect.
  output logic                                   first_o
);
  localparam int SLOT_BITS = pnt_pkg::SEQUENCE_SLOT_BITS;
  localparam int SYMBOL_BITS = pnt_pkg::SEQUENCE_SYMBOL_BITS;

  logic [SYMBOL_BITS-1:0] symbol_q;
  logic in_packet_q, pending_q;

  wire in_packet_d = valid_i ? !packet_end_i : in_packet_q;
  wire pending = pending_q || sequence_written_i;
  wire last_symbol = symbol_q == SYMBOL_BITS'(pnt_pkg::SYMBOLS_PER_SLOT - 1);
  wire [31:0] source = rst_i ? 32'(pnt_pkg::SEQUENCE_RESET) : sequence_i;
  wire unused_reserved = |source;

  always_ff @(posedge clk_i) begin
    in_packet_q <= !rst_i && in_packet_d;
    pending_q   <= !rst_i && pending && in_packet_d;

    if (rst_i || (pending && !in_packet_d)) begin
      slot_o   <= source[pnt_pkg::SEQUENCE_SLOT_LSB+:SLOT_BITS];
      symbol_q <= source[pnt_pkg::SEQUENCE_SYMBOL_LSB+:SYMBOL_BITS];
      n_id_o   <= source[pnt_pkg::SEQUENCE_N_ID_LSB+:pnt_pkg::SEQUENCE_N_ID_BITS];
      rnti_o   <= source[pnt_pkg::SEQUENCE_RNTI_LSB+:pnt_pkg::SEQUENCE_RNTI_BITS];
      first_o  <= 1'b1;
    end else if (slot_step_i) begin
      symbol_q <= last_symbol ? '0 : symbol_q + 1'b1;
      first_o  <= last_symbol || (first_o && !complete_i);
      if (last_symbol) slot_o <= slot_o == SLOT_BITS'(pnt_pkg::SLOTS_PER_FRAME - 1) ? '0 : slot_o + 1'b1;
    end
  end
endmodule
