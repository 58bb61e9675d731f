// What pnt_stream promises with grants, where each packet has the size that its tuser gives. As in stream_proof, the
// solver drives every input, the one assumption is a reset in the first cycle, and the datapath is a fixed delay.
//
// Which words are legal is pnt_header's to say, and the benches check that. Here a legal word must give its own size.
module packet_proof #(
  localparam int LANES     = pnt_pkg::LANES,
  localparam int LANE_BITS = pnt_pkg::IN_LANE_BITS
) (
  input logic                          clk_i,
  input logic                          rst_i,
  input logic [   LANES*LANE_BITS-1:0] s_axis_tdata,
  input logic [ LANES*LANE_BITS/8-1:0] s_axis_tkeep,
  input logic [pnt_pkg::USER_BITS-1:0] s_axis_tuser,
  input logic                          s_axis_tlast,
  input logic                          s_axis_tvalid,
  input logic                          m_axis_tready,
  // Picks the beat that is followed through the core.
  input logic                          follow_i
);
  localparam int SAMPLE_BITS = 2 * pnt_pkg::INPUT_BITS, HEADER = pnt_pkg::HEADER_LATENCY;
  localparam int STORE = pnt_pkg::STORE_LATENCY, PHASE = pnt_pkg::PHASE_LATENCY, RESULT = pnt_pkg::RESULT_LATENCY;
  localparam logic [(16<<pnt_pkg::PACKET_SIZE_BITS)-1:0] SIZES = pnt_pkg::SIZES;

  typedef logic [$clog2(pnt_pkg::BUFFER_DEPTH + pnt_pkg::FIFO_DEPTH + 3 * pnt_pkg::BEATS)-1:0] count_t;
  typedef logic [LANES*SAMPLE_BITS-1:0] samples_t;
  typedef logic [$clog2(LANES):0] lanes_t;
  // What goes with a packet: its bank, and the header's word.
  typedef logic [pnt_pkg::BANK_BITS+pnt_pkg::PACKET_BITS-1:0] word_t;
  localparam count_t BEATS = pnt_pkg::BEATS, PAGES = pnt_pkg::PAGES, FIFO_DEPTH = pnt_pkg::FIFO_DEPTH;
  localparam count_t BUFFER_DEPTH = pnt_pkg::BUFFER_DEPTH, ROWS = pnt_pkg::FILTER_ROWS, ZERO = 0, ONE = 1;
  // A stored packet waits until it is due, and anew if its age has wrapped.
  localparam count_t LONGEST_WAIT = BEATS + STORE;

  function automatic count_t next(count_t count, count_t period);
    return count == period - ONE ? ZERO : count + ONE;
  endfunction

  function automatic logic [15:0] size_of(word_t word);
    return SIZES[16*word[pnt_pkg::PACKET_SIZE_LSB+:pnt_pkg::PACKET_SIZE_BITS]+:16];
  endfunction

  function automatic count_t last_beat_of(word_t word);
    return count_t'((size_of(word) - 1'b1) / LANES);
  endfunction

  function automatic lanes_t last_lanes_of(word_t word);
    return lanes_t'((size_of(word) - 1'b1) % LANES + 1);
  endfunction

  logic s_axis_tready, m_axis_tlast, m_axis_tvalid;
  logic [LANES*LANE_BITS-1:0] m_axis_tdata;
  logic [LANES*LANE_BITS/8-1:0] m_axis_tkeep;
  logic write_valid_o, read_valid_o, read_last_o, row_valid_o, row_last_o, result_valid_i;
  logic complete_o, early_tlast_o, missing_tlast_o, bad_grant_o;
  logic [pnt_pkg::BEAT_BITS-1:0] write_beat_o, read_beat_o, row_o;
  logic [pnt_pkg::PAGE_BITS-1:0] write_page_o, read_page_o;
  logic [pnt_pkg::PACKET_BITS-1:0] write_packet_o, read_packet_o;
  logic [pnt_pkg::BANK_BITS-1:0] read_bank_o;
  samples_t write_samples_o, read_samples_o, result_samples_i;
  pnt_stream dut (.*, .write_user_o(), .slot_step_o(), .bad_tkeep_o(), .bad_bank_o());

  // The input, as late as the header's verdict on it, and the datapath. Bit k of a line is its signal k cycles ago.
  logic [HEADER:1] taken_q, tlast_q;
  logic [HEADER:1][LANES*LANE_BITS-1:0] tdata_q;
  logic [HEADER:1][pnt_pkg::USER_BITS-1:0] tuser_q;
  logic [RESULT:1] request_q;
  logic [STORE:1] complete_q;
  samples_t [RESULT:PHASE+1] samples_q;
  wire [RESULT:0] request = {request_q, read_valid_o};
  wire [STORE:0] completed = {complete_q, complete_o};
  wire samples_t [RESULT:PHASE] samples = {samples_q, read_samples_o};
  assign {result_valid_i, result_samples_i} = {request[RESULT], samples[RESULT]};
  always_ff @(posedge clk_i) begin
    taken_q <= rst_i ? '0 : {taken_q[HEADER-1:1], s_axis_tvalid && s_axis_tready};
    tlast_q <= {tlast_q[HEADER-1:1], s_axis_tlast};
    tdata_q <= {tdata_q[HEADER-1:1], s_axis_tdata};
    tuser_q <= {tuser_q[HEADER-1:1], s_axis_tuser};
    {request_q, complete_q} <= rst_i ? '0 : {request[RESULT-1:0], completed[STORE-1:0]};
    samples_q <= samples[RESULT-1:PHASE];
  end

  // The books. A packet is what its first beat says; one with an illegal word is skipped up to its tlast.
  count_t in_beat;
  count_t owed;  // Beats of whole packets that went in and have not come out.
  count_t flying;  // Those of them that the datapath was asked for.
  count_t quiet;  // Cycles in a row in which beats were owed and none was offered.
  logic skipping;
  word_t word_q;
  wire arrived = taken_q[HEADER], tlast = tlast_q[HEADER], legal = dut.u_framer.g_any_size.legal;
  wire [pnt_pkg::USER_BANK_BITS-1:0] bank = tuser_q[HEADER][pnt_pkg::USER_BANK_LSB+:pnt_pkg::USER_BANK_BITS];
  wire word_t word =
      in_beat != ZERO ? word_q : {bank < pnt_pkg::BANKS ? bank[pnt_pkg::BANK_BITS-1:0] : '0, dut.u_framer.packet};
  wire illegal = arrived && in_beat == ZERO && !skipping && !legal;
  wire accept = arrived && !skipping && !illegal, take = m_axis_tvalid && m_axis_tready;
  wire in_last = in_beat == last_beat_of(word);
  wire complete = accept && in_last, drop = accept && tlast && !in_last;

  always_ff @(posedge clk_i) begin
    if (accept) {in_beat, word_q} <= {complete || drop ? ZERO : in_beat + ONE, word};
    if (arrived) skipping <= !accept && !tlast;
    owed   <= owed + (complete ? in_beat + ONE : ZERO) - take;
    flying <= flying + read_valid_o - take;
    quiet  <= owed != ZERO && !m_axis_tvalid ? quiet + ONE : ZERO;
    if (rst_i) {in_beat, skipping, owed, flying, quiet} <= '0;
  end

  // The followed beat must come out behind exactly `ahead` others, unless its packet is dropped.
  logic following, wanted_last;
  count_t ahead, wanted_beat;
  samples_t wanted, in_samples, out_samples;
  word_t wanted_word;
  logic [LANES*LANE_BITS/8-1:0] wanted_keep;
  wire pick = follow_i && !following && accept && !drop;
  wire is_next = following && ahead == ZERO;
  assign wanted_last = wanted_beat == last_beat_of(wanted_word);

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    assign in_samples[lane*SAMPLE_BITS+:SAMPLE_BITS] =
        in_last && lane >= last_lanes_of(word) ? '0 : tdata_q[HEADER][lane*LANE_BITS+:SAMPLE_BITS];
    assign out_samples[lane*SAMPLE_BITS+:SAMPLE_BITS] = m_axis_tdata[lane*LANE_BITS+:SAMPLE_BITS];
    assign wanted_keep[lane*LANE_BITS/8+:LANE_BITS/8] = wanted_last && lane >= last_lanes_of(wanted_word) ? '0 : '1;
  end

  always_ff @(posedge clk_i) begin
    following <= !rst_i && (pick || (following && !(take && is_next) && !(drop && ahead >= owed)));
    ahead     <= (pick ? owed + in_beat : ahead) - take;
    if (pick) {wanted, wanted_word, wanted_beat} <= {in_samples, word, in_beat};
  end

  logic started = 1'b0;
  logic was_reset, was_stalled, was_reading, was_accepted, ever_illegal, ever_dropped, ever_other_size;
  logic [3:0] past_events;
  logic [LANES*LANE_BITS*9/8:0] past_output;
  count_t past_beat;
  samples_t past_samples;
  always_ff @(posedge clk_i) begin
    {started, was_reset, was_stalled} <= {1'b1, rst_i, m_axis_tvalid && !m_axis_tready && !rst_i};
    {was_reading, was_accepted} <= rst_i ? '0 : {read_valid_o && !read_last_o, accept};
    past_events <= rst_i ? '0 : {complete, drop, complete && !tlast, illegal};
    {past_output, past_beat, past_samples} <= {m_axis_tlast, m_axis_tkeep, m_axis_tdata, in_beat, in_samples};
    ever_illegal <= !rst_i && (ever_illegal || illegal);
    ever_dropped <= !rst_i && (ever_dropped || drop);
    ever_other_size <= !rst_i && (ever_other_size || (complete && following && in_beat != last_beat_of(wanted_word)));
  end
  wire followed_is_asked_for = read_valid_o && following && ahead == flying;

  always_comb begin
    if (!started) assume (rst_i);
    else begin
      // No beat is lost, repeated, reordered or changed, whatever the packets around it are.
      legal_word_gives_its_size : assert (!(accept && in_beat == ZERO) || size_of(word) == 12 * tuser_q[HEADER][pnt_pkg::USER_PRBS_LSB+:pnt_pkg::USER_PRBS_BITS]);
      nothing_invented : assert (!m_axis_tvalid || owed != ZERO);
      same_beat_in_same_place : assert (!(m_axis_tvalid && is_next) || out_samples == wanted);
      packet_keeps_its_length : assert (!(m_axis_tvalid && is_next) || {m_axis_tlast, m_axis_tkeep} == {wanted_last, wanted_keep});
      events_flagged : assert ({complete_o, early_tlast_o, missing_tlast_o, bad_grant_o} == past_events);

      // No peer can hang it, and the output stream keeps the protocol.
      tvalid_waits_for_no_tready : assert (quiet <= STORE + LONGEST_WAIT + RESULT + 5);
      empty_core_is_ready : assert (rst_i || owed != ZERO || s_axis_tready);
      stable_under_stall : assert (!was_stalled || (m_axis_tvalid && {m_axis_tlast, m_axis_tkeep, m_axis_tdata} == past_output));
      silent_after_reset : assert (!was_reset || !m_axis_tvalid);

      // No buffer is overrun.
      no_page_overrun : assert (!(write_valid_o && (read_valid_o || row_valid_o)) || write_page_o != read_page_o);
      no_fifo_overrun : assert (!result_valid_i || dut.u_output_fifo.fill_q < FIFO_DEPTH + dut.u_output_fifo.freed_o);

      // The datapath gets what it relies on.
      writes_follow_input : assert (write_valid_o == was_accepted);
      writes_in_place : assert (!write_valid_o || {count_t'(write_beat_o), write_samples_o} == {past_beat, past_samples});
      reads_have_no_gap : assert (!was_reading || read_valid_o);
      reads_in_order : assert (!followed_is_asked_for || (read_beat_o == wanted_beat && read_last_o == wanted_last));
      only_first_tuser_counts : assert (!followed_is_asked_for || {read_bank_o, read_packet_o} == wanted_word);

`ifdef COVERS
      longest_packet_out : cover (take && is_next && wanted_beat == BEATS - ONE);
      beat_out_beside_another_size : cover (take && is_next && ever_other_size);
      beat_out_after_illegal_word : cover (take && is_next && ever_illegal);
      beat_out_after_drop : cover (take && is_next && ever_dropped);
      rows_outlast_a_short_packet : cover (row_valid_o && !read_valid_o);
      input_refused : cover (!rst_i && !s_axis_tready);
`endif
    end
  end

`ifdef INVARIANTS
  `include "packet_invariants.svh"
`endif
endmodule
