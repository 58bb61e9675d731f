// All flow control: both AXI4-Stream ports, the buffers, and the requests to the datapath.
module pnt_stream (
  input logic clk_i,
  input logic rst_i,

  input  logic [  pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS-1:0] s_axis_tdata,
  input  logic [pnt_pkg::LANES*pnt_pkg::IN_LANE_BITS/8-1:0] s_axis_tkeep,
  input  logic [                    pnt_pkg::USER_BITS-1:0] s_axis_tuser,
  input  logic                                              s_axis_tlast,
  input  logic                                              s_axis_tvalid,
  output logic                                              s_axis_tready,

  output logic [  pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS-1:0] m_axis_tdata,
  output logic [pnt_pkg::LANES*pnt_pkg::OUT_LANE_BITS/8-1:0] m_axis_tkeep,
  output logic                                               m_axis_tlast,
  output logic                                               m_axis_tvalid,
  input  logic                                               m_axis_tready,

  output logic                                            write_valid_o,
  output logic [                  pnt_pkg::BEAT_BITS-1:0] write_beat_o,
  output logic [                  pnt_pkg::PAGE_BITS-1:0] write_page_o,
  output logic [pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] write_samples_o,
  output logic [                  pnt_pkg::USER_BITS-1:0] write_user_o,
  output logic [                pnt_pkg::PACKET_BITS-1:0] write_packet_o,

  output logic                                             read_valid_o,
  output logic                                             read_last_o,
  output logic [                   pnt_pkg::BEAT_BITS-1:0] read_beat_o,
  output logic                                             row_valid_o,
  output logic                                             row_last_o,
  output logic [                   pnt_pkg::BEAT_BITS-1:0] row_o,
  output logic [                 pnt_pkg::PACKET_BITS-1:0] read_packet_o,
  output logic [                   pnt_pkg::PAGE_BITS-1:0] read_page_o,
  output logic [                   pnt_pkg::BANK_BITS-1:0] read_bank_o,
  output logic [ pnt_pkg::LANES*2*pnt_pkg::INPUT_BITS-1:0] read_samples_o,
  input  logic                                             result_valid_i,
  input  logic [pnt_pkg::LANES*pnt_pkg::RESULT_LANE_BITS-1:0] result_samples_i,

  output logic complete_o,
  output logic early_tlast_o,
  output logic slot_step_o,
  output logic missing_tlast_o,
  output logic bad_tkeep_o,
  output logic bad_bank_o,
  output logic bad_grant_o
);
  localparam int BUFFER_LATENCY = 2;
  localparam int LANES = pnt_pkg::LANES;
  localparam int COUNT_BITS = $clog2(LANES) + 1;

  logic stored, due, start, buffer_read, buffer_has_room, page_freed, fifo_freed, result_last;
  logic [pnt_pkg::BEAT_BITS-1:0] last_beat;
  logic [COUNT_BITS-1:0] result_lanes;
  logic [pnt_pkg::BANK_BITS-1:0] write_bank;

  pnt_framer u_framer (
    .clk_i, .rst_i, .s_axis_tdata, .s_axis_tkeep, .s_axis_tuser, .s_axis_tlast, .s_axis_tvalid, .s_axis_tready,
    .page_freed_i(page_freed), .room_i(buffer_has_room),
    .valid_o(write_valid_o), .beat_o(write_beat_o), .page_o(write_page_o), .bank_o(write_bank),
    .user_o(write_user_o), .packet_o(write_packet_o), .samples_o(write_samples_o),
    .complete_o, .early_tlast_o, .slot_step_o, .missing_tlast_o, .bad_tkeep_o, .bad_bank_o, .bad_grant_o
  );

  logic [pnt_pkg::BANK_BITS-1:0] page_bank_q[0:pnt_pkg::PAGES-1];
  always_ff @(posedge clk_i) if (complete_o) page_bank_q[write_page_o] <= write_bank;
  assign read_bank_o = page_bank_q[read_page_o];

  pnt_delay #(.CYCLES(pnt_pkg::STORE_LATENCY)) u_stored (.clk_i, .rst_i, .data_i(complete_o), .data_o(stored));

  pnt_scheduler u_scheduler (
    .clk_i, .rst_i, .stored_i(stored), .fifo_freed_i(fifo_freed), .due_i(due), .last_beat_i(last_beat), .start_o(start),
    .valid_o(read_valid_o), .last_o(read_last_o), .beat_o(read_beat_o), .row_valid_o, .row_last_o, .row_o,
    .page_o(read_page_o)
  );

  generate if (pnt_pkg::GRANTS != 0) begin : g_any_size
    localparam logic [(16<<pnt_pkg::PACKET_SIZE_BITS)-1:0] SIZES = pnt_pkg::SIZES;
    logic [pnt_pkg::PACKET_BITS-1:0] packet;
    pnt_packet_queue u_packet_queue (
      .clk_i, .rst_i, .write_i(complete_o), .page_i(write_page_o), .beat_i(write_beat_o), .packet_i(write_packet_o),
      .start_i(start), .due_o(due), .last_beat_o(last_beat), .packet_o(packet)
    );
    always_ff @(posedge clk_i) if (start) read_packet_o <= packet;

    // Every size is a multiple of 4. Left to find that out, Yosys takes minutes: a pass for each stage of the delay.
    wire [pnt_pkg::PACKET_SIZE_BITS-1:0] size_index = read_packet_o[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS];
    wire [31:0] size = 32'({SIZES[16*size_index+2+:14], 2'b00});
    pnt_delay #(.BITS(1 + COUNT_BITS), .CYCLES(pnt_pkg::RESULT_LATENCY)) u_result_end (
      .clk_i, .rst_i(1'b0), .data_i({read_last_o, COUNT_BITS'(size % LANES == 0 ? LANES : size % LANES)}),
      .data_o({result_last, result_lanes})
    );
  end else begin : g_one_size
    wire unused_start = start;
    assign due = 1'b1;
    assign {last_beat, read_packet_o, result_last, result_lanes} = '0;
  end endgenerate

  pnt_delay #(.BITS(2), .CYCLES(pnt_pkg::PHASE_LATENCY - BUFFER_LATENCY)) u_buffer_read (
    .clk_i, .rst_i, .data_i({read_valid_o, read_last_o}), .data_o({buffer_read, page_freed})
  );

  pnt_sample_buffer u_sample_buffer (
    .clk_i, .rst_i, .write_i(write_valid_o), .complete_i(complete_o), .drop_i(early_tlast_o), .beat_i(write_beat_o),
    .samples_i(write_samples_o), .room_o(buffer_has_room), .read_i(buffer_read), .samples_o(read_samples_o)
  );

  pnt_output_fifo u_output_fifo (
    .clk_i, .rst_i, .write_i(result_valid_i), .samples_i(result_samples_i),
    .last_i(result_last), .last_lanes_i(result_lanes), .freed_o(fifo_freed),
    .m_axis_tdata, .m_axis_tkeep, .m_axis_tlast, .m_axis_tvalid, .m_axis_tready
  );
endmodule
