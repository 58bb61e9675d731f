// With grants: the packets that are stored and not yet started, and when the oldest of them is due.
//
// A packet is due as long after its first beat as the largest would be. So all have one latency, and a long packet
// behind a short one leaves no gap at the output. The outputs follow a write or a start within 5 cycles.
module pnt_packet_queue (
  input logic clk_i,
  input logic rst_i,

  // With a packet's last beat.
  input logic                            write_i,
  input logic [  pnt_pkg::PAGE_BITS-1:0] page_i,
  input logic [  pnt_pkg::BEAT_BITS-1:0] beat_i,
  input logic [pnt_pkg::PACKET_BITS-1:0] packet_i,

  input  logic                            start_i,
  output logic                            due_o,
  output logic [  pnt_pkg::BEAT_BITS-1:0] last_beat_o,
  output logic [pnt_pkg::PACKET_BITS-1:0] packet_o
);
  // An age wraps only behind a sink that stalls for 2^16 cycles. The packet then waits as a new one would.
  localparam int TIME_BITS = 16;
  localparam int AGE_LATENCY = 2;
  localparam int BITS = TIME_BITS + pnt_pkg::BEAT_BITS + pnt_pkg::PACKET_BITS;

  // A word that is read while it is written is never used, so synthesis need not add a bypass.
  (* no_rw_check *) logic [BITS-1:0] memory[0:pnt_pkg::PAGES-1];
  logic [BITS-1:0] oldest_q;
  logic [TIME_BITS-1:0] now_q, began_q, age_q;
  logic [pnt_pkg::PAGE_BITS-1:0] page;
  logic unused_last_page;

  pnt_counter #(.COUNT(pnt_pkg::PAGES), .BITS(pnt_pkg::PAGE_BITS)) u_page (
    .clk_i, .rst_i, .step_i(start_i), .count_o(page), .last_o(unused_last_page)
  );

  always_ff @(posedge clk_i) begin
    now_q <= rst_i ? '0 : now_q + 1'b1;
    if (write_i) memory[page_i] <= {now_q - TIME_BITS'(beat_i), beat_i, packet_i};

    oldest_q <= memory[page];
    {began_q, last_beat_o, packet_o} <= oldest_q;
    age_q <= now_q - began_q;
    due_o <= age_q >= TIME_BITS'(pnt_pkg::BEATS + pnt_pkg::STORE_LATENCY - AGE_LATENCY);
  end
endmodule
